import type { IncomingHttpHeaders } from "node:http";
import type { Dispatcher } from "undici";
import { formatDuration } from "../../core/duration.js";
import { wasOnUsedConnection } from "../egress/used-connections.js";
import { type Failure, failureOf } from "./failure-cause.js";
import { MAX_RESPONSE_BYTES, RESPONSE_GRACE_MS } from "./limits.js";

export interface OutgoingRequest {
  dispatcher: Dispatcher;
  method: string;
  /** A URL will do. Credentials in it are not sent. */
  url: { origin: string; pathname: string; search: string };
  headers: Record<string, string>;
  body?: Buffer;
  /** From the first byte of the connection to the last of the response. */
  timeoutMs: number;
  signal?: AbortSignal;
  /** Set where the response's body is needed. It is then awaited until the timeout. */
  maxResponseBytes?: number;
}

export interface IncomingResponse {
  statusCode: number;
  headers: Record<string, string>;
  body: Buffer;
  /** The body was too long, too slow or broken off. */
  truncated: boolean;
}

export type RoundTripResult = { response: IncomingResponse } | { failure: Failure };

/** Emptied at the end: a busy Set's discarded tables keep their members, and so each body, until a full collection. */
interface Slot {
  trip: RoundTrip | undefined;
}

const inFlight = new WeakMap<AbortSignal, Set<Slot>>();

/** One listener for each signal: an EventTarget is slow with many, and warns. */
function tripsOf(signal: AbortSignal): Set<Slot> {
  const known = inFlight.get(signal);
  if (known) return known;
  const trips = new Set<Slot>();
  inFlight.set(signal, trips);
  signal.addEventListener("abort", () => {
    for (const { trip } of trips) trip?.cancel();
  });
  return trips;
}

/** One request and its response, bounded in time and size. Once the status is in, whatever follows only cuts the body. */
export class RoundTrip implements Dispatcher.DispatchHandler {
  readonly #request: OutgoingRequest;
  readonly #slot: Slot = { trip: this };
  #finish: ((result: RoundTripResult) => void) | undefined;
  #controller: Dispatcher.DispatchController | undefined;
  #deadline: NodeJS.Timeout | undefined;
  #grace: NodeJS.Timeout | undefined;
  #head: Pick<IncomingResponse, "statusCode" | "headers"> | undefined;
  readonly #chunks: Buffer[] = [];
  #size = 0;
  #resent = false;

  constructor(request: OutgoingRequest, finish: (result: RoundTripResult) => void) {
    this.#request = request;
    this.#finish = finish;
  }

  start(): void {
    const { signal, timeoutMs } = this.#request;
    if (signal) tripsOf(signal).add(this.#slot);
    this.#deadline = setTimeout(() => {
      this.#stop({ cause: "timeout", message: `No answer within ${formatDuration(timeoutMs)}.` });
    }, timeoutMs);
    if (signal?.aborted) this.cancel();
    else this.#dispatch();
  }

  cancel(): void {
    this.#stop({ cause: "network", message: "Hookwright shut down before the answer came." });
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    // The connection came too late.
    if (!this.#finish) controller.abort(new Error("Stopped"));
  }

  onResponseStart(_controller: unknown, statusCode: number, headers: IncomingHttpHeaders): void {
    if (statusCode < 200) return;
    const joined: Record<string, string> = {};
    for (const name of Object.keys(headers)) {
      const value = headers[name] ?? "";
      joined[name] = Array.isArray(value) ? value.join(", ") : value;
    }
    this.#head = { statusCode, headers: joined };
    const bodyless = statusCode === 204 || joined["content-length"] === "0";
    if (!bodyless && this.#request.maxResponseBytes === undefined)
      this.#grace = setTimeout(() => this.cancel(), RESPONSE_GRACE_MS);
  }

  onResponseData(_controller: unknown, chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size > (this.#request.maxResponseBytes ?? MAX_RESPONSE_BYTES)) this.cancel();
  }

  onResponseEnd(): void {
    this.#settle(undefined);
  }

  onResponseError(_controller: unknown, error: Error): void {
    if (!this.#finish) return;
    const failure = failureOf(error);
    // A kept-alive connection that the other side had just closed says nothing about the destination.
    if (failure.cause === "reset" && !this.#head && !this.#resent && wasOnUsedConnection(error)) {
      this.#resent = true;
      this.#controller = undefined;
      setImmediate(() => this.#dispatch());
    } else this.#settle(failure);
  }

  #dispatch(): void {
    const { dispatcher, method, url, headers, body } = this.#request;
    const path = url.pathname + url.search;
    try {
      dispatcher.dispatch({ origin: url.origin, path, method, headers, body, headersTimeout: 0, bodyTimeout: 0 }, this);
    } catch (error) {
      this.#settle(failureOf(error));
    }
  }

  #stop(failure: Failure): void {
    if (!this.#finish) return;
    this.#settle(failure);
    this.#controller?.abort(new Error("Stopped"));
  }

  #settle(failure: Failure | undefined): void {
    const finish = this.#finish;
    this.#finish = undefined;
    clearTimeout(this.#deadline);
    clearTimeout(this.#grace);
    if (this.#request.signal) tripsOf(this.#request.signal).delete(this.#slot);
    this.#slot.trip = undefined;
    if (this.#head) {
      const { statusCode, headers } = this.#head;
      const body = Buffer.concat(this.#chunks, this.#size);
      finish?.({ response: { statusCode, headers, body, truncated: failure !== undefined } });
    } else finish?.({ failure: failure ?? { cause: "network", message: "The answer had no status." } });
  }
}
