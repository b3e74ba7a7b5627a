import type { ReceivedEvent } from "../../core/event.js";
import { stringifyJson } from "../../core/exact-json.js";
import { isoTime } from "../../core/iso-time.js";
import type { Json } from "../../core/json.js";
import type { LogEntry, LogEntryDetail } from "../../providers/delivery-log.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { EventSummary, Refusal } from "../../store/events.js";
import type { DeliveryDetail, DeliveryItem } from "../schemas/deliveries.js";
import { bodyView, refOf, textBody } from "./common.js";
import { parsedBody, typeFields } from "./deliveries.js";

// Requests to a Webhook, in the shape of deliveries.

const ONE_REQUEST = {
  redelivery: false,
  duration: 0,
  reported_by: "hookwright",
  attempts: 1,
  cause: null,
  next_attempt_at: null,
  event_id: null,
  subscription: null,
} as const;

export function acceptedView(event: Omit<EventSummary, "size">): DeliveryItem {
  return {
    id: event.id,
    guid: event.externalId ?? event.id,
    delivered_at: isoTime(event.receivedAt),
    status: "OK",
    status_code: 202,
    ...typeFields(event.type),
    state: "accepted",
    ...ONE_REQUEST,
    event_id: event.id,
    source: refOf(event.source),
  };
}

export function refusedView(refusal: Refusal): DeliveryItem {
  return {
    id: refusal.id,
    guid: refusal.externalId ?? refusal.id,
    delivered_at: isoTime(refusal.time),
    status: refusal.message,
    status_code: refusal.statusCode,
    ...typeFields(""),
    state: "refused",
    ...ONE_REQUEST,
    cause: refusal.reason,
    source: refOf(refusal.source),
  };
}

export function logEntryView(entry: LogEntry, source: ResourceKey): DeliveryItem {
  return {
    id: entry.id,
    guid: entry.guid,
    delivered_at: isoTime(entry.time),
    status: entry.status,
    status_code: entry.statusCode,
    ...typeFields(entry.eventType),
    state: entry.succeeded ? "succeeded" : "failed",
    ...ONE_REQUEST,
    redelivery: entry.redelivery,
    duration: entry.durationMs / 1000,
    reported_by: "provider",
    source: refOf(source),
  };
}

function detailOf(item: DeliveryItem, parts: Partial<DeliveryDetail> = {}): DeliveryDetail {
  return {
    ...item,
    url: null,
    request: { method: null, headers: {}, payload: null, body: null },
    response: { headers: {}, payload: null },
    attempt_log: [],
    has_result: false,
    ...parts,
  };
}

export function acceptedDetailView(event: ReceivedEvent, url: string | undefined): DeliveryDetail {
  const body = bodyView(event.body);
  const request = { method: event.method, headers: event.headers, payload: parsedBody(body), body };
  return detailOf(acceptedView(event), { url: url ?? null, request });
}

export function refusedDetailView(refusal: Refusal, url: string | undefined): DeliveryDetail {
  return detailOf(refusedView(refusal), { url: url ?? null });
}

const asText = (payload: Json): string => (typeof payload === "string" ? payload : stringifyJson(payload));

export function logEntryDetailView(entry: LogEntryDetail, source: ResourceKey): DeliveryDetail {
  const { request, response } = entry;
  return detailOf(logEntryView(entry, source), {
    url: entry.url ?? null,
    request: { method: "POST", ...request, body: request.payload === null ? null : textBody(asText(request.payload)) },
    response: { headers: response.headers, payload: response.payload === null ? null : asText(response.payload) },
  });
}
