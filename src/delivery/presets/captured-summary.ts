import { isUtf8 } from "node:buffer";
import type { ReceivedEvent } from "../../core/event.js";
import { stringifyJson } from "../../core/exact-json.js";
import { type Json, listAt, textAt } from "../../core/json.js";
import { plural } from "../../core/text.js";
import { htmlToText } from "../../providers/html-text.js";
import type { Summary } from "../../providers/summary.js";
import { parseKey } from "../../resources/resource.js";

/** An event that no provider sent, in words: what a CaptureToken caught, or the test of `hookwright ping`. */
export function summarizeCaptured(event: ReceivedEvent, payload: Json): Summary {
  const context = parseKey(event.source).name;
  if (event.type === "ping") return { title: "Ping", text: textAt(payload, "message"), colour: "neutral", context };
  return { ...(event.type === "email" ? summarizeEmail(payload) : summarizeRequest(event, payload)), context };
}

function summarizeEmail(email: Json): Summary {
  const sender = textAt(email, "from");
  const recipients = listAt(email, "to").filter((address) => typeof address === "string");
  const files = listAt(email, "attachments").map((file) => textAt(file, "filename") ?? "unnamed");
  const html = textAt(email, "html");
  return {
    title: `Email: ${textAt(email, "subject") ?? "(no subject)"}`,
    text: textAt(email, "text") ?? (html && htmlToText(html)),
    author: sender ? { name: sender } : undefined,
    colour: "info",
    fields: [
      { name: "To", value: recipients.join(", ") },
      { name: "Attachments", value: files.join(", ") },
    ],
  };
}

/** Headers and query values stay out of the chat: senders put credentials there. */
function summarizeRequest({ method, headers, query, body }: ReceivedEvent, payload: Json): Summary {
  const text = typeof payload === "string" ? payload : stringifyJson(payload, 2);
  return {
    title: `${method} request captured`,
    text: payload !== null && isUtf8(body) ? text : undefined,
    colour: "neutral",
    fields: [
      { name: "Content type", value: headers["content-type"] ?? "" },
      { name: "Size", value: plural(body.length, "byte") },
      { name: "Query parameters", value: Object.keys(query).join(", ") },
    ],
  };
}
