import type { ReceivedEvent } from "../../core/event.js";
import { stringifyJson } from "../../core/exact-json.js";
import { isJsonObject, type Json, textAt, valueAt } from "../../core/json.js";
import { htmlToText } from "../html-text.js";
import type { Colour, Summary } from "../summary.js";
import { excerpt, fieldsOf, headline, joined, namesAt, numberOf } from "../wording.js";

/** An association is an object in the default payload, and may be a bare name in a custom one. */
function nameAt(root: Json | undefined, path: string): string | undefined {
  const person = joined(" ", textAt(root, `${path}.firstname`), textAt(root, `${path}.lastname`));
  const name = textAt(root, `${path}.name`) ?? (person || textAt(root, `${path}.email`) || textAt(root, path));
  // Zammad's name for nobody.
  return name === "-" ? undefined : name;
}

function colourOf(state: string | undefined): Colour {
  if (state === "closed") return "success";
  if (state === "new" || state === "open") return "warning";
  return state?.startsWith("pending") ? "info" : "neutral";
}

function textOf(article: Json | undefined): string | undefined {
  const body = textAt(article, "body");
  return excerpt(body && textAt(article, "content_type") === "text/html" ? htmlToText(body) : body);
}

function summarizeTicket(ticket: Json, article: Json | undefined): Summary {
  const state = nameAt(ticket, "state");
  const author = textAt(article, "from") ?? nameAt(article, "created_by") ?? nameAt(ticket, "updated_by");
  const internal = valueAt(article, "internal") === true && "(internal note)";
  return {
    title: headline(["Ticket", numberOf(ticket), internal], textAt(ticket, "title")),
    text: textOf(article),
    author: author ? { name: author } : undefined,
    colour: colourOf(state),
    fields: fieldsOf({
      State: state,
      Priority: nameAt(ticket, "priority"),
      Group: nameAt(ticket, "group"),
      Customer: nameAt(ticket, "customer"),
      Organization: nameAt(ticket, "organization"),
      Owner: nameAt(ticket, "owner"),
      Attachments: namesAt(article, "attachments", "filename"),
    }),
  };
}

export function summarize(event: ReceivedEvent, payload: Json): Summary {
  const trigger = event.attributes?.trigger;
  const ticket = valueAt(payload, "ticket");
  const context = joined(": ", "Zammad", trigger);
  if (isJsonObject(ticket)) return { ...summarizeTicket(ticket, valueAt(payload, "article")), context };
  const words = textAt(payload, "text") ?? textAt(payload, "message");
  return {
    title: headline(["Zammad trigger fired"], trigger),
    text: event.body.length === 0 ? undefined : excerpt(words ?? stringifyJson(payload, 2)),
    colour: "neutral",
    context,
  };
}
