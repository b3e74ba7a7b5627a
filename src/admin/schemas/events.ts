import type { Static } from "typebox/type";
import {
  arrayOf,
  body,
  boolean,
  count,
  fields,
  nullable,
  oneOf,
  resourceRef,
  string,
  textMap,
  time,
} from "./common.js";
import { deliveryItem } from "./deliveries.js";

export const eventItem = fields(
  {
    id: string("Its id."),
    type: string("Its type."),
    external_id: nullable(string("The sender's id for it.")),
    received_at: time("When it arrived."),
    size: count("The body's size in bytes."),
    source: resourceRef,
  },
  { title: "Event", description: "A stored event." },
);

const verdict = fields(
  {
    taken: boolean("Whether the event matches."),
    reason: nullable(oneOf("What it fails on.", ["Source", "EventType", "Filter", "FilterError"])),
    message: nullable(string("Why it does not match.")),
  },
  { title: "Verdict", description: "Whether a Subscription takes an event." },
);

const subscriptionVerdict = fields({ subscription: resourceRef, ...verdict.properties });

export const eventDetail = fields(
  {
    ...eventItem.properties,
    method: string("The request's method."),
    headers: textMap("The headers, without secrets."),
    query: textMap("The query parameters, without secrets."),
    body,
    verdicts: arrayOf("Of each Subscription in the namespace, as it is now.", subscriptionVerdict),
    deliveries: arrayOf("Its deliveries, newest first.", deliveryItem),
  },
  { title: "EventDetail", description: "An event as received, and what became of it." },
);

export const refusalItem = fields(
  {
    id: string("Its id."),
    time: time("When it was refused."),
    status_code: count("The status that it was answered with."),
    reason: string("The cause, as one CamelCase word."),
    message: string("The cause."),
    external_id: nullable(string("The id that the request claimed.")),
    remote_address: nullable(string("Where it came from.")),
  },
  { title: "Refusal", description: "A request that was turned away. Its body is not kept." },
);

export type EventItem = Static<typeof eventItem>;
export type EventDetail = Static<typeof eventDetail>;
export type VerdictView = Static<typeof verdict>;
export type RefusalItem = Static<typeof refusalItem>;
