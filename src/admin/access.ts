import { createHmac, randomBytes } from "node:crypto";
import type { Clock } from "../core/clock.js";
import { secureEquals, sha256 } from "../core/secure-compare.js";
import { SESSION_MS, SIGN_IN_CODE_MS, TICKET_MS } from "./limits.js";

/**
 * Who is calling. A session is a bearer token signed with the API key, so that every replica takes it and a new key
 * ends it. It is no cookie, since a browser would send a cookie to the public port too, into any request bin.
 */
export class Access {
  readonly #apiKey: string;
  readonly #clock: Clock;
  /** Expiry by digest, so that the time a lookup takes says nothing of a code. */
  readonly #codes = new Map<string, number>();

  constructor(apiKey: string, clock: Clock) {
    this.#apiKey = apiKey;
    this.#clock = clock;
  }

  identify(authorization: string | undefined): "apiKey" | "session" | undefined {
    // GitHub's clients say `token`.
    const token = /^(?:Bearer|token) +(.+)$/i.exec(authorization ?? "")?.[1];
    if (token === undefined) return undefined;
    if (secureEquals(token, this.#apiKey)) return "apiKey";
    return this.#isSigned("session", token) ? "session" : undefined;
  }

  issueCode(): string {
    const code = randomBytes(18).toString("base64url");
    this.#codes.set(sha256(code), this.#clock.now() + SIGN_IN_CODE_MS);
    return code;
  }

  redeemCode(code: string): boolean {
    const digest = sha256(code);
    const expiresAt = this.#codes.get(digest) ?? 0;
    this.#codes.delete(digest);
    return expiresAt > this.#clock.now();
  }

  openSession(): { token: string; expiresAt: number } {
    const expiresAt = this.#clock.now() + SESSION_MS;
    return { token: this.#sign("session", expiresAt), expiresAt };
  }

  /** For a URL that a frame loads, which can send no header. It opens that one subject, for a minute. */
  issueTicket(subject: string): string {
    return this.#sign(`ticket ${subject}`, this.#clock.now() + TICKET_MS);
  }

  isTicketFor(subject: string, ticket: string): boolean {
    return this.#isSigned(`ticket ${subject}`, ticket);
  }

  #sign(purpose: string, expiresAt: number): string {
    const seconds = Math.floor(expiresAt / 1000);
    return `${seconds}.${createHmac("sha256", this.#apiKey).update(`${seconds} ${purpose}`).digest("base64url")}`;
  }

  #isSigned(purpose: string, token: string): boolean {
    const expiresAt = Number.parseInt(token, 10) * 1000;
    return expiresAt > this.#clock.now() && secureEquals(token, this.#sign(purpose, expiresAt));
  }
}
