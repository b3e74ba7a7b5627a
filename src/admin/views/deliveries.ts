import type { ReceivedEvent } from "../../core/event.js";
import { tryParseJson } from "../../core/exact-json.js";
import { isoTime } from "../../core/iso-time.js";
import type { Json } from "../../core/json.js";
import type { Attempt, Delivery, FailureCause } from "../../store/deliveries.js";
import type { Body } from "../schemas/common.js";
import type { AttemptView, DeliveryDetail, DeliveryItem } from "../schemas/deliveries.js";
import { bodyView, refOf, textBody } from "./common.js";

const CAUSES: Readonly<Record<FailureCause, string>> = {
  dns: "Host not found",
  refused: "Connection refused",
  reset: "Connection reset",
  tls: "TLS failed",
  timeout: "Timed out",
  network: "Network error",
  blocked: "Blocked by the egress guard",
  status: "Invalid HTTP Response",
  render: "Could not be rendered",
  deleted: "Subscription deleted",
};

export function typeFields(type: string): Pick<DeliveryItem, "event" | "action" | "type"> {
  const [event = "", action = null] = type.split(/\.(.*)/s);
  return { event, action, type };
}

function statusOf({ state, cause, statusCode }: Delivery): string {
  if (state === "succeeded") return "OK";
  if (cause === undefined) return state === "pending" ? "Waiting" : "Failed";
  return cause === "status" ? `${CAUSES.status}: ${statusCode}` : CAUSES[cause];
}

export function deliveryView(delivery: Delivery): DeliveryItem {
  const { state, nextAttemptAt } = delivery;
  return {
    id: delivery.id,
    guid: delivery.eventId,
    delivered_at: isoTime(delivery.createdAt),
    redelivery: delivery.replay,
    duration: (delivery.durationMs ?? 0) / 1000,
    status: statusOf(delivery),
    status_code: delivery.statusCode ?? 0,
    ...typeFields(delivery.eventType),
    state,
    reported_by: "hookwright",
    attempts: delivery.attempts,
    cause: delivery.cause ?? null,
    next_attempt_at: state === "pending" && nextAttemptAt !== undefined ? isoTime(nextAttemptAt) : null,
    event_id: delivery.eventId,
    source: refOf(delivery.source),
    subscription: refOf(delivery.subscription),
  };
}

function attemptView(attempt: Attempt): AttemptView {
  const { startedAt, durationMs, statusCode, failure, request, response } = attempt;
  const body = request?.body === undefined ? null : textBody(request.body, request.truncated);
  return {
    started_at: isoTime(startedAt),
    duration: durationMs / 1000,
    status_code: statusCode ?? 0,
    cause: failure?.cause ?? null,
    message: failure?.message ?? null,
    counted: !attempt.uncounted,
    request: request ? { method: request.method, url: request.url, headers: request.headers, body } : null,
    response: response ? { headers: response.headers, body: textBody(response.body, response.truncated) } : null,
  };
}

/** The body as JSON, where it is that. */
export function parsedBody(body: Body | null): Json {
  if (body === null || body.truncated || body.encoding !== "utf8") return null;
  return tryParseJson(body.text) ?? null;
}

export function deliveryDetailView(
  delivery: Delivery,
  attempts: Attempt[],
  event: ReceivedEvent | undefined,
): DeliveryDetail {
  const log = attempts.map(attemptView);
  const { request, response } = log.at(-1) ?? {};
  const body = request ? (request.body ?? (event ? bodyView(event.body) : null)) : null;
  return {
    ...deliveryView(delivery),
    url: request?.url ?? null,
    request: { method: request?.method ?? null, headers: request?.headers ?? {}, payload: parsedBody(body), body },
    response: { headers: response?.headers ?? {}, payload: response?.body.text ?? null },
    attempt_log: log,
    has_result: attempts.some(({ receipt }) => receipt !== undefined),
  };
}
