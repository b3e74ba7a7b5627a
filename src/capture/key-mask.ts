import { MASK, redactSecrets } from "../core/redact.js";
import type { Pairs } from "../store/bins/bins.js";

// Anything shorter is as likely an ordinary word of the body.
const SHORTEST_IN_BODY = 12;

/** Keeps the server's API key out of bins. Clients that set `Api-Key` once for a host send it to capture URLs too. */
export class KeyMask {
  readonly #key: string;

  constructor(key: string) {
    this.#key = key;
  }

  /** A short key is masked only as a whole header or query value. */
  get partial(): boolean {
    return this.#key.length < SHORTEST_IN_BODY;
  }

  headers(headers: Pairs): Pairs {
    return headers.map(([name, value]) => {
      const basic = /^basic +(\S+)$/i.exec(value)?.[1];
      const credentials = basic ? Buffer.from(basic, "base64").toString().split(":") : value.split(" ");
      return [name, credentials.includes(this.#key) ? MASK : this.text(value)];
    });
  }

  target(target: string): string {
    const key = encodeURIComponent(this.#key);
    return this.text(target).replace(/(?<==)[^&]+/g, (value) => (value === key ? MASK : value));
  }

  text(text: string): string {
    return this.partial ? text : redactSecrets(text, [this.#key]);
  }

  /** Keeps the length, so that `Content-Length` still holds. */
  body(body: Buffer): Buffer {
    if (this.partial) return body;
    let masked = body;
    for (const spelling of new Set([this.#key, encodeURIComponent(this.#key)])) {
      const length = Buffer.byteLength(spelling);
      for (let at = masked.indexOf(spelling); at >= 0; at = masked.indexOf(spelling, at + length)) {
        if (masked === body) masked = Buffer.from(body);
        masked.fill("*", at, at + length);
      }
    }
    return masked;
  }
}
