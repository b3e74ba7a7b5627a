import type { FastifyError, FastifySchemaValidationError } from "fastify";
import { ApiError } from "../capture/api-error.js";
import { messageOf, Problem } from "../core/problem.js";
import { redactUrls } from "../core/redact.js";
import { truncate } from "../core/text.js";
import type { AdminContext } from "./context.js";
import { type ErrorReply, WITHOUT_NUL } from "./schemas/common.js";
import { storeFault } from "./store-patience.js";

const STATUS_OF_REASON: Readonly<Record<string, number>> = {
  InvalidRequest: 400,
  InvalidCursor: 400,
  Unauthorized: 401,
  Forbidden: 403,
  NotFound: 404,
  NoSecret: 404,
  NotLoaded: 503,
  StoreUnavailable: 503,
  DiskFull: 503,
  Overloaded: 503,
};

/** These come from this side, even in the course of a call to a provider. */
const OWN_REASONS = new Set(["InvalidCursor", "PingUnsupported", "SecretNotFound", "SecretKeyNotFound"]);

/** What a provider or a destination answered. Its 401 or 404 is not the caller's. */
class UpstreamProblem extends Problem {}

export async function upstream<Value>(call: Promise<Value>): Promise<Value> {
  try {
    return await call;
  } catch (error) {
    if (!(error instanceof Problem) || OWN_REASONS.has(error.reason) || STATUS_OF_REASON[error.reason] === 503)
      throw error;
    const { reason, message, retryAfterMs } = error;
    throw new UpstreamProblem(reason, message, { retryAfterMs });
  }
}

export function notFound(what: string): Problem {
  return new Problem("NotFound", what);
}

interface Failure extends ErrorReply {
  status: number;
  retryAfterMs?: number;
}

export async function describeFailure(error: unknown, { store, logger }: AdminContext): Promise<Failure> {
  if (error instanceof Problem) {
    const status = error instanceof UpstreamProblem ? 502 : (STATUS_OF_REASON[error.reason] ?? 422);
    return { status, reason: error.reason, message: error.message, retryAfterMs: error.retryAfterMs };
  }
  if (error instanceof ApiError) {
    const reasons: Record<number, string> = { 404: "NotFound", 429: "Busy", 503: "Busy" };
    return { status: error.status, reason: reasons[error.status] ?? "InvalidRequest", message: error.message };
  }
  const { statusCode = 500, code } = error as FastifyError;
  if (statusCode < 500 && code?.startsWith("FST_"))
    return { status: statusCode, reason: "InvalidRequest", message: truncate(messageOf(error), 300) };
  const fault = await storeFault(store);
  if (fault !== undefined) {
    const message = `The store cannot be used (${fault}). Try again once it is back.`;
    return { status: 503, reason: "StoreUnavailable", message };
  }
  logger.error("an admin request failed", { error: redactUrls(messageOf(error)) });
  return { status: 500, reason: "InternalError", message: "The request failed. The server's log has the cause." };
}

export function invalidRequest([first]: FastifySchemaValidationError[], part: string): Problem {
  const noun = part === "body" ? "field" : "parameter";
  const subject = first?.instancePath ? `The ${noun} ${first.instancePath.slice(1)}` : `The ${part}`;
  const { additionalProperty, allowedValues, format, pattern } = first?.params ?? {};
  let message = `${subject} ${first?.message}.`;
  if (additionalProperty !== undefined) message = `Unknown ${noun} "${truncate(String(additionalProperty), 60)}".`;
  if (Array.isArray(allowedValues)) message = `${subject} must be one of ${allowedValues.join(", ")}.`;
  if (pattern === WITHOUT_NUL) message = `${subject} must not hold a NUL character.`;
  if (format === "date-time") message = `${subject} must be a time such as 2026-01-31T09:00:00Z.`;
  return new Problem("InvalidRequest", message);
}
