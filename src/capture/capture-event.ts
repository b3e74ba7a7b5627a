import type { ReceivedEvent } from "../core/event.js";
import { newId } from "../core/ids.js";
import type { ResourceKey } from "../resources/resource.js";
import type { EmailDetails, FileEntry, NewRequest } from "../store/bins/bins.js";
import { group, lowerCaseNames, queryPairs, splitTarget } from "./pairs.js";

const CREDENTIALS: ReadonlySet<string> = new Set(["authorization", "proxy-authorization", "cookie", "api-key"]);

/** The CaptureTokens that an event has been through, the one that it comes from included. */
export function trailOf(event: ReceivedEvent): ResourceKey[] {
  if (event.provider !== undefined) return [];
  return [...(event.attributes?.via?.split(" ") ?? []), event.source];
}

/** What Subscriptions get: a request's bytes as they came, or an email as JSON. */
export function toEvent(
  request: NewRequest,
  { source, receivedAt, trail }: { source: ResourceKey; receivedAt: number; trail: readonly ResourceKey[] },
): ReceivedEvent {
  const { email, files, rest } = request.details;
  const common = { id: newId("evt"), source, receivedAt };
  const attributes = { request: request.uuid, ...(trail.length > 0 && { via: trail.join(" ") }) };
  if (email) {
    const message = { headers: { "content-type": "application/json" }, query: {}, body: emailBody(email, files) };
    return { ...common, ...message, type: "email", method: "POST", attributes };
  }
  const method = request.method ?? "POST";
  const headers = lowerCaseNames(request.details.headers).filter(([name]) => !CREDENTIALS.has(name));
  const join = (values: string[]): string => values.join(", ");
  const message = { headers: group(headers, join), query: group(queryPairs(rest), join), body: request.body };
  const path = splitTarget(rest).path || "/";
  return { ...common, ...message, type: "request", method, attributes: { ...attributes, method, path } };
}

function emailBody(email: EmailDetails, files: FileEntry[]): Buffer {
  const { from, sender, to, cc, subject, messageId, text, html } = email;
  const attachments = files.map(({ id, filename, contentType, size }) => ({
    id,
    filename,
    content_type: contentType,
    size,
  }));
  return Buffer.from(JSON.stringify({ from, sender, to, cc, subject, message_id: messageId, text, html, attachments }));
}
