import * as Type from "typebox/type";
import {
  arrayOf,
  body,
  boolean,
  count,
  fields,
  json,
  nullable,
  oneOf,
  optional,
  pageQuery,
  rangeQuery,
  resourceRef,
  string,
  term,
  textMap,
  time,
  typeQuery,
} from "./common.js";

const seconds = (description: string): Type.TNumber => Type.Number({ description });
const headers = textMap("The headers, without secrets.");
const cause = nullable(string("Why it failed, in a word: `dns`, `refused`, `tls`, `timeout`, `status`, `render`, ..."));

export const deliveryFilters = {
  ...pageQuery,
  ...rangeQuery,
  ...typeQuery,
  state: optional(oneOf("Only those in this state.", ["pending", "succeeded", "failed"])),
  event_id: optional(term("Only those of this event.")),
};

/** GitHub's fields first, under GitHub's names. */
export const deliveryItem = fields(
  {
    id: string("Its id. Always text, since GitHub's pass 2^53."),
    guid: string("The event's id, which its redeliveries share. Below a Webhook, the sender's id if it gave one."),
    delivered_at: time("When it was queued, received or logged."),
    redelivery: boolean("Whether a replay or a redelivery made it."),
    duration: seconds("How long the last attempt took, in seconds."),
    status: string("The outcome in words, `OK` for a success."),
    status_code: count("The HTTP status of the last answer, 0 where there was none."),
    event: string("The event's type, up to its first dot."),
    action: nullable(string("The rest of the event's type.")),
    type: string("The event's whole type. Empty for a refused request."),
    state: oneOf("Where it stands.", ["pending", "succeeded", "failed", "accepted", "refused"]),
    reported_by: oneOf("Whose record this is.", ["hookwright", "provider"]),
    attempts: count("Attempts so far."),
    cause,
    next_attempt_at: nullable(time("When a pending delivery is next due.")),
    event_id: nullable(string("The stored event.")),
    source: resourceRef,
    subscription: nullable(resourceRef),
  },
  { title: "Delivery", description: "A Subscription's delivery, or a request to a Webhook." },
);

const attempt = fields(
  {
    started_at: time("When it began."),
    duration: seconds("How long it took, in seconds."),
    status_code: count("The answer's HTTP status, 0 where there was none."),
    cause,
    message: nullable(string("Why it failed.")),
    counted: boolean("False for a probe, or a try that met a rate limit or a 410: it used up no retry."),
    request: nullable(
      fields(
        { method: string("The method."), url: string("The URL, without secrets."), headers, body: nullable(body) },
        { description: "What was sent. `body` is null where the event's bytes went out unchanged." },
      ),
    ),
    response: nullable(fields({ headers, body })),
  },
  { title: "Attempt", description: "One try at a delivery." },
);

export const deliveryDetail = fields(
  {
    ...deliveryItem.properties,
    url: nullable(string("Where it went, without secrets.")),
    request: fields(
      {
        method: nullable(string("The method.")),
        headers,
        payload: json("The body, parsed. Null where it is not JSON, or is cut short."),
        body: nullable(body),
      },
      { description: "The last request." },
    ),
    response: fields({ headers, payload: nullable(string("The body.")) }, { description: "The last answer." }),
    attempt_log: arrayOf("Every attempt, oldest first.", attempt),
    has_result: boolean("Whether `result` can fetch what the delivery made."),
  },
  { title: "DeliveryDetail", description: "A delivery with its request and answer." },
);

export const deliveryResult = fields(
  { result: json("Such as a Discord message.") },
  { description: "What the delivery made, as it stands now." },
);

export const replayRequest = fields({
  of: oneOf(
    "`failed`: failed deliveries that no replay has made up for. `events`: stored events that the Subscription takes as it is now; needs `since`.",
    ["failed", "events"],
  ),
  ...rangeQuery,
  cursor: optional(term("`next` of the step before.", 1024)),
});

export const queued = fields(
  { ids: arrayOf("The new deliveries. Empty where the provider was asked to send again.", string("An id.")) },
  { title: "Queued", description: "It is queued." },
);

export const replayStep = fields(
  {
    ...queued.properties,
    scanned: count("Deliveries or events that this step looked at."),
    next: nullable(string("The cursor of the next step, null after the last.")),
  },
  { title: "ReplayStep", description: "One step of a replay is queued." },
);

export type DeliveryItem = Type.Static<typeof deliveryItem>;
export type DeliveryDetail = Type.Static<typeof deliveryDetail>;
export type AttemptView = Type.Static<typeof attempt>;
export type DeliveryResult = Type.Static<typeof deliveryResult>;
export type ReplayRequest = Type.Static<typeof replayRequest>;
export type Queued = Type.Static<typeof queued>;
export type ReplayStepReply = Type.Static<typeof replayStep>;
