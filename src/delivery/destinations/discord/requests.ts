import { randomUUID } from "node:crypto";
import { stringifyJson } from "../../../core/exact-json.js";
import { type JsonObject, listAt } from "../../../core/json.js";
import { VERSION } from "../../../core/version.js";
import type { AttachedFile } from "./files.js";

/** A request to one webhook. Its path is what follows the token. */
export interface WebhookRequest {
  method: "GET" | "POST" | "PATCH" | "DELETE";
  path: string;
  query: Record<string, string>;
  headers: Record<string, string>;
  body?: Buffer;
}

/** An event, rendered for one of Discord's three ways in. */
export interface Post {
  path: "" | "/github" | "/slack";
  message: JsonObject;
  files: AttachedFile[];
  threadId?: string;
  headers?: Record<string, string>;
}

export interface MessageRef {
  messageId: string;
  threadId?: string;
}

const SUPPRESS_EMBEDS = 1 << 2;
const IS_COMPONENTS_V2 = 1 << 15;

// Discord's edge may block a client that does not name itself in this form.
const HEADERS = { "user-agent": `DiscordBot (https://hookwright.dev, ${VERSION})` };

/** Without `wait`, Discord answers 204 even for a message that it fails to save. */
export function executeRequest(post: Post): WebhookRequest {
  const { headers, body } = encode(post.message, post.files);
  const query = { wait: "true", ...threadQuery(post), ...componentsQuery(post.message) };
  return { method: "POST", path: post.path, query, headers: { ...HEADERS, ...post.headers, ...headers }, body };
}

/** An edit keeps what it leaves out, so each part that the new message lacks is cleared. */
export function editRequest({ message, files }: Post, target: MessageRef): WebhookRequest {
  const edit = {
    content: message.content ?? null,
    embeds: message.embeds ?? [],
    components: message.components ?? [],
    attachments: [],
    flags: Number(message.flags ?? 0) & (SUPPRESS_EMBEDS | IS_COMPONENTS_V2),
    allowed_mentions: message.allowed_mentions ?? { parse: [] },
  };
  const { headers, body } = encode(edit, files);
  const query = { ...threadQuery(target), with_components: "true" };
  return { ...messageRequest("PATCH", target), query, headers: { ...HEADERS, ...headers }, body };
}

export function messageRequest(method: WebhookRequest["method"], target: MessageRef): WebhookRequest {
  return { method, path: `/messages/${target.messageId}`, query: threadQuery(target), headers: HEADERS };
}

/** Such a message can never be edited back into content and embeds. */
export function usesLayoutComponents(message: JsonObject): boolean {
  return (Number(message.flags ?? 0) & IS_COMPONENTS_V2) !== 0;
}

export function searchOf({ query }: WebhookRequest): string {
  const search = new URLSearchParams(query).toString();
  return search && `?${search}`;
}

function threadQuery({ threadId }: { threadId?: string }): Record<string, string> {
  return threadId ? { thread_id: threadId } : {};
}

/** Without it, a webhook that no application owns drops components silently. */
function componentsQuery(message: JsonObject): Record<string, string> {
  return listAt(message, "components").length > 0 ? { with_components: "true" } : {};
}

function encode(
  message: JsonObject,
  files: readonly AttachedFile[],
): { headers: Record<string, string>; body: Buffer } {
  if (files.length === 0) {
    return { headers: { "content-type": "application/json" }, body: Buffer.from(stringifyJson(message)) };
  }
  const boundary = randomUUID();
  const part = (disposition: string, type: string, content: Buffer): Buffer[] => [
    Buffer.from(`--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\nContent-Type: ${type}\r\n\r\n`),
    content,
    Buffer.from("\r\n"),
  ];
  const attachments = files.map(({ name, description }, id) => ({
    id,
    filename: name,
    ...(description && { description }),
  }));
  const body = Buffer.concat([
    ...part('name="payload_json"', "application/json", Buffer.from(stringifyJson({ ...message, attachments }))),
    ...files.flatMap((file, id) =>
      part(`name="files[${id}]"; filename="${file.name}"`, file.contentType, file.content),
    ),
    Buffer.from(`--${boundary}--\r\n`),
  ]);
  return { headers: { "content-type": `multipart/form-data; boundary=${boundary}` }, body };
}
