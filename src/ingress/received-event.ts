import type { HttpMessage, ReceivedEvent } from "../core/event.js";
import { newId } from "../core/ids.js";
import { sha256 } from "../core/secure-compare.js";
import { printable, truncate } from "../core/text.js";
import type { Inbox } from "../providers/receiver.js";
import type { ResourceKey } from "../resources/resource.js";
import { payloadOf } from "../routing/event-view.js";
import { MAX_EVENT_TYPE_LENGTH, MAX_EXTERNAL_ID_LENGTH } from "./limits.js";

export interface EventSource {
  key: ResourceKey;
  provider: string;
  inbox: Inbox;
}

const CREDENTIAL_HEADERS = new Set(["authorization", "proxy-authorization", "cookie", "set-cookie"]);

/** An authentic request as an event. Secrets go first, so that no expression can copy one into a type or an id. */
export function toEvent({ key, provider, inbox }: EventSource, request: HttpMessage, now: number): ReceivedEvent {
  const event: ReceivedEvent = {
    id: newId("evt"),
    source: key,
    provider,
    method: "POST",
    receivedAt: now,
    type: "",
    headers: publicHeaders(request, inbox),
    query: publicQuery(request, inbox),
    body: request.body,
  };
  const { type, aliases, externalId, attributes } = inbox.identify(event, () => payloadOf(event));
  event.type = printable(truncate(type, MAX_EVENT_TYPE_LENGTH));
  if (aliases) event.aliases = aliases;
  if (externalId) event.externalId = boundedId(externalId);
  if (attributes) event.attributes = attributes;
  return event;
}

/** A digest still tells two long ids apart, which cutting them would not. */
function boundedId(id: string): string {
  return id.length > MAX_EXTERNAL_ID_LENGTH || /[\p{Cc}\p{Cs}]/u.test(id) ? `sha256:${sha256(id)}` : id;
}

function publicHeaders({ headers, query }: HttpMessage, inbox: Inbox): Record<string, string> {
  // Proxies repeat the URL in headers such as X-Original-URI.
  const inUrl = inbox.secretQuery?.filter((name) => Object.hasOwn(query, name));
  const kept: Record<string, string> = {};
  for (const name of Object.keys(headers)) {
    const value = headers[name] ?? "";
    if (CREDENTIAL_HEADERS.has(name) || inbox.secretHeaders?.includes(name)) continue;
    if (!inUrl?.some((parameter) => value.includes(`${parameter}=`))) kept[name] = value;
  }
  return kept;
}

function publicQuery({ query }: HttpMessage, { secretQuery }: Inbox): Record<string, string> {
  return secretQuery
    ? Object.fromEntries(Object.entries(query).filter(([name]) => !secretQuery.includes(name)))
    : query;
}
