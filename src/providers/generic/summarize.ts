import type { ReceivedEvent } from "../../core/event.js";
import { isJsonObject, type Json, textAt, valueAt } from "../../core/json.js";
import { parseKey } from "../../resources/resource.js";
import type { Colour, Summary } from "../summary.js";

const TITLE_KEYS = ["title", "subject", "summary"];
const TEXT_KEYS = ["text", "message", "description", "content"];
const LINK_KEYS = ["html_url", "url", "link"];
const SHOWN_ELSEWHERE = new Set(["type", "timestamp", ...TITLE_KEYS, ...TEXT_KEYS, ...LINK_KEYS]);
/** Nobody chose these fields for a chat, so any that may be a credential stays out. */
const PRIVATE_KEY = /secret|token|passw|credential|authorization|signature|key$/i;
const MAX_FIELDS = 10;

const COLOURS: [RegExp, Colour][] = [
  [/\b(fail|error|critical|fatal)/i, "danger"],
  [/\b(succe|resolved|completed|ok\b)/i, "success"],
  [/\b(warn|firing)/i, "warning"],
];

/** Reads the member names that most senders use, at the top or in Standard Webhooks' `data`. */
export function summarize(event: ReceivedEvent, payload: Json): Summary {
  const data = valueAt(payload, "data");
  const first = (keys: string[]): string | undefined =>
    keys.map((key) => textAt(data, key) ?? textAt(payload, key)).find((text) => text !== undefined);
  const title = first(TITLE_KEYS);
  const mood = `${event.type} ${first(["status", "severity", "level"]) ?? ""}`.replaceAll("_", " ");
  return {
    title: title === undefined ? event.type : `${event.type}: ${title}`,
    text: typeof payload === "string" ? payload : first(TEXT_KEYS),
    link: first(LINK_KEYS),
    colour: COLOURS.find(([pattern]) => pattern.test(mood))?.[1] ?? "info",
    fields: fieldsOf(isJsonObject(data) ? data : payload),
    context: parseKey(event.source).name,
  };
}

function fieldsOf(value: Json): Summary["fields"] {
  if (!isJsonObject(value)) return [];
  return Object.entries(value)
    .filter(([name, item]) => typeof item !== "object" && !SHOWN_ELSEWHERE.has(name) && !PRIVATE_KEY.test(name))
    .slice(0, MAX_FIELDS)
    .map(([name, item]) => ({ name, value: String(item) }));
}
