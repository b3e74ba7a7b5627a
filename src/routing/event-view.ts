import type { HttpMessage, ReceivedEvent } from "../core/event.js";
import { parseJson } from "../core/exact-json.js";
import type { Json } from "../core/json.js";
import { messageOf } from "../core/problem.js";
import type { Variables } from "../expressions/expression.js";
import { rememberLatest } from "../expressions/remember-latest.js";
import { providerNamed } from "../providers/registry.js";
import { parseKey } from "../resources/resource.js";
import { bodyText, unpackedBody } from "./body-text.js";

const MAX_FORM_BYTES = 2 ** 20;

/** A body as expressions see it. */
export interface Content {
  format: "json" | "form" | "text";
  value: Json;
  /** Why a body that seems to have fields was left as text. */
  fault?: string;
}

type Readable = HttpMessage & Pick<ReceivedEvent, "provider">;

/** JSON whatever the content type says, else a form's fields, else the text. An empty body is null. Never throws. */
export const contentOf: (event: Readable) => Content = rememberLatest(read);

/** Shared by all who read the event in one go: do not change it. */
export function payloadOf(event: Readable): Json {
  return contentOf(event).value;
}

export const variablesOf: (event: ReceivedEvent) => Variables = rememberLatest((event) => new EventVariables(event));

class EventVariables implements Variables {
  readonly headers: Variables["headers"];
  readonly query: Variables["query"];
  readonly #event: ReceivedEvent;

  constructor(event: ReceivedEvent) {
    this.#event = event;
    this.headers = event.headers;
    this.query = event.query;
  }

  get body(): Json {
    return payloadOf(this.#event);
  }

  get event(): Variables["event"] {
    const { attributes, id, type, source, receivedAt, externalId, provider } = this.#event;
    return {
      ...attributes,
      id,
      type,
      source: parseKey(source).name,
      time: new Date(receivedAt),
      ...(externalId !== undefined && { externalId }),
      ...(provider !== undefined && { provider }),
    };
  }
}

function read(event: Readable): Content {
  let message: HttpMessage;
  try {
    message = { headers: event.headers, query: event.query, body: unpackedBody(event) };
  } catch (error) {
    // A proxy may have unpacked it and left the header.
    const content = parse(event.body.toString(), "");
    return content.format === "json" ? content : { ...content, fault: messageOf(error) };
  }
  const text = providerNamed(event.provider)?.receiver?.unwrap?.(message) ?? bodyText(message);
  return parse(text, event.headers["content-type"] ?? "");
}

function parse(whole: string, contentType: string): Content {
  const text = whole.startsWith("\ufeff") ? whole.slice(1) : whole;
  if (text === "") return { format: "text", value: null };
  try {
    return { format: "json", value: parseJson(text) };
  } catch (error) {
    if (/^\s*[[{]/.test(text)) return { format: "text", value: text, fault: messageOf(error) };
  }
  if (/^multipart\//i.test(contentType))
    return { format: "text", value: text, fault: "A multipart body is read as text." };
  if (!/^application\/x-www-form-urlencoded\b/i.test(contentType)) return { format: "text", value: text };
  if (text.length > MAX_FORM_BYTES)
    return { format: "text", value: text, fault: `The form is larger than ${MAX_FORM_BYTES / 2 ** 20} MiB.` };
  return { format: "form", value: Object.fromEntries(new URLSearchParams(text)) };
}
