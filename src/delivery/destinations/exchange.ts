import type { Clock } from "../../core/clock.js";
import type { Attempt } from "../../store/deliveries.js";
import { recordBody, recordHeaders } from "./attempt-record.js";
import { statusFailure } from "./failure-cause.js";
import { MAX_RETRY_AFTER_MS } from "./limits.js";
import { type IncomingResponse, type OutgoingRequest, RoundTrip, type RoundTripResult } from "./round-trip.js";
import type { SecretMask } from "./secret-mask.js";

interface ExchangeRequest extends OutgoingRequest {
  clock: Clock;
  /** The request as the record shows it. Leave `body` out where the event's bytes go out unchanged. */
  shown: { url: string; headers?: Record<string, string>; body?: Buffer };
  mask: SecretMask;
}

export interface Exchange {
  /** Has a `failure` unless the answer was a 2xx. */
  attempt: Attempt;
  /** As received, with nothing masked. Absent where no answer came. */
  response?: IncomingResponse;
}

/** Sends one request and records it without secrets. It follows no redirect, and never rejects. */
export function exchange(request: ExchangeRequest): Promise<Exchange> {
  const startedAt = request.clock.now();
  const started = performance.now();
  return new Promise((resolve) => {
    new RoundTrip(request, (result) => {
      resolve(record(request, result, { startedAt, durationMs: Math.round(performance.now() - started) }));
    }).start();
  });
}

/** The wait that a `Retry-After` header asks for, in seconds or as a date, up to a day. */
export function retryAfterOf(response: IncomingResponse, now: number): number | undefined {
  const value = response.headers["retry-after"]?.trim() ?? "";
  const waitMs = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - now;
  return waitMs > 0 ? Math.ceil(Math.min(waitMs, MAX_RETRY_AFTER_MS)) : undefined;
}

function record(request: ExchangeRequest, result: RoundTripResult, attempt: Attempt): Exchange {
  const { method, headers, shown, mask } = request;
  attempt.request = { method, url: shown.url, headers: recordHeaders(shown.headers ?? headers, mask) };
  if (shown.body) Object.assign(attempt.request, recordBody(shown.body, mask));
  if ("failure" in result) {
    attempt.failure = { cause: result.failure.cause, message: mask(result.failure.message) };
    return { attempt };
  }
  const { response } = result;
  attempt.statusCode = response.statusCode;
  attempt.response = { headers: recordHeaders(response.headers, mask), ...recordBody(response.body, mask) };
  if (response.truncated) attempt.response.truncated = true;
  if (response.statusCode >= 300) attempt.failure = statusFailure(response.statusCode);
  return { attempt, response };
}
