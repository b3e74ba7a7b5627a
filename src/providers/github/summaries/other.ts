import { isJsonObject, type Json, textAt, valueAt } from "../../../core/json.js";
import type { Summary } from "../../summary.js";
import { capitalized, excerpt, headline, numberOf, spaced } from "../../wording.js";

/** Members that say where an event happened and who caused it, and not what it is about. */
const SURROUNDINGS = new Set(["sender", "repository", "organization", "installation", "enterprise", "changes"]);

// Never `secret` or `body`: an event that is not known here may hold what a chat should not see.
const NAMES = [
  "title",
  "full_name",
  "name",
  "login",
  "summary",
  "environment",
  "security_advisory.summary",
  "rule.description",
  "secret_type_display_name",
  "user.login",
];

const PHRASES = new Map([
  ["fork", "Repository forked"],
  ["gollum", "Wiki updated"],
  ["public", "Repository made public"],
  ["star.created", "Repository starred"],
  ["star.deleted", "Star removed"],
  ["watch.started", "Repository starred"],
]);

function nameOf(item: Json | undefined): string | undefined {
  return NAMES.map((path) => textAt(item, path)).find(Boolean);
}

/** What an event is about: the member that has the event's name, or else the first that has a name of its own. */
function subjectOf(event: string, payload: Json): Json | undefined {
  if (!isJsonObject(payload)) return undefined;
  const own = Object.keys(payload).filter((key) => !SURROUNDINGS.has(key));
  return [event, ...own].map((key) => valueAt(payload, key)).find(nameOf);
}

export function anyEvent(event: string, payload: Json): Summary {
  const action = textAt(payload, "action");
  const subject = subjectOf(event, payload);
  const phrase = PHRASES.get(action ? `${event}.${action}` : event);
  const what = action ?? textAt(subject, "state");
  const words = phrase ? [phrase] : [capitalized(spaced(event) ?? ""), numberOf(subject), spaced(what)];
  const isAlert = event.endsWith("_alert") && /^(create|created|reopen|reopened|reintroduced)$/.test(action ?? "");
  return {
    title: headline(words, nameOf(subject)),
    link: textAt(subject, "html_url"),
    colour: isAlert ? "warning" : "neutral",
  };
}

export function ping(payload: Json): Summary {
  return { title: "Ping from GitHub", text: excerpt(textAt(payload, "zen")), colour: "neutral" };
}
