import type { IncomingMessage } from "node:http";
import { type Clock, sleep } from "../core/clock.js";
import type { BodyReader } from "../ingress/body-reader.js";
import type { Bin } from "../store/bins/bins.js";
import { comeBackLater, tokenNotFound } from "./api-error.js";
import { DELAYED_REPLIES, MAX_BODY_BYTES } from "./limits.js";
import { pairUp } from "./pairs.js";
import type { Recorder } from "./recorder.js";
import type { Reply } from "./replies.js";
import { Slots } from "./slots.js";

interface CaptureHandlerOptions {
  recorder: Recorder;
  bodies: BodyReader;
  clock: Clock;
  /** Ends the delays. */
  closing: AbortSignal;
}

interface Address {
  name: string;
  /** The sub-path and the query. */
  rest: string;
}

/** Takes a request for a bin, and answers as the bin says. */
export class CaptureHandler {
  readonly #options: CaptureHandlerOptions;
  readonly #delayed = new Slots(DELAYED_REPLIES.total, DELAYED_REPLIES.perBin);

  constructor(options: CaptureHandlerOptions) {
    this.#options = options;
  }

  async capture(bin: Bin, address: Address, request: IncomingMessage): Promise<Reply> {
    const { settings } = bin;
    // A preflight must succeed whatever the reply is to be, or the browser never sends the request itself.
    if (settings.cors && request.method === "OPTIONS" && request.headers["access-control-request-method"]) {
      const passive = { ...bin, settings: { ...settings, actions: false } };
      return { status: 204, headers: await this.#store(passive, address, request) };
    }
    const release = settings.delayMs > 0 ? this.#delayed.take(bin.uuid) : () => {};
    if (!release) throw comeBackLater(429, "Too many delayed replies are waiting: try again", settings.delayMs);
    try {
      const ids = await this.#store(bin, address, request);
      if (settings.delayMs > 0) await sleep(this.#options.clock, settings.delayMs, this.#options.closing);
      const status = Number(/^\/([2-5]\d\d)(?:[/?]|$)/.exec(address.rest)?.[1] ?? settings.status);
      const type = settings.contentType === "text/html" ? "text/html; charset=UTF-8" : settings.contentType;
      return { status, headers: { ...ids, "content-type": type }, body: status === 205 ? "" : settings.content };
    } finally {
      release();
    }
  }

  /** Apart from `capture`, so that a delay does not keep the body in memory. */
  async #store(bin: Bin, address: Address, request: IncomingMessage): Promise<Record<string, string>> {
    const { recorder, bodies } = this.#options;
    const ip = request.socket.remoteAddress ?? null;
    const body = await bodies.read(request, MAX_BODY_BYTES);
    const headers = pairUp(request.rawHeaders);
    const described = await recorder.describe({ ...address, method: request.method ?? "GET", headers, body, ip });
    if (!(await recorder.record(bin, described))) throw tokenNotFound(address.name);
    return { "x-request-id": described.uuid, "x-token-id": bin.uuid };
  }
}

export function corsHeaders({ headers }: IncomingMessage): Map<string, string> {
  const method = headers["access-control-request-method"];
  const methods = new Set(["GET", "PUT", "PATCH", "POST", "DELETE", "OPTIONS", ...(method ? [method] : [])]);
  const usual = "DNT,User-Agent,X-Requested-With,If-Modified-Since,Cache-Control,Content-Type,Range";
  return new Map([
    ["access-control-allow-origin", "*"],
    ["access-control-allow-methods", [...methods].join(", ")],
    ["access-control-allow-headers", headers["access-control-request-headers"] ?? usual],
    ["access-control-expose-headers", "Content-Length,Content-Range,X-Request-Id,X-Token-Id"],
  ]);
}
