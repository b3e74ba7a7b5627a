import type { Call, Endpoints } from "./call.js";
import { ApiError, refuseIfInvalid } from "./errors.js";
import { COMPONENTS_V2, editBody, executeBody, flatten } from "./schemas.js";

/** With no `allowed_mentions` everything pings, which is the worst that has been reported. */
function pingsOf({ content, components }, allowed) {
  const text = [content, ...flatten(components).map((component) => component.content)].join("\n");
  const permits = (kind, id?) => !allowed || allowed.parse?.includes(kind) || allowed[kind]?.includes(id);
  const mentions = [...text.matchAll(/<@([!&]?)(\d+)>/g)].map(([, mark, id]) => [mark === "&" ? "role" : "user", id]);
  return [
    ...(/@(everyone|here)/.test(text) && permits("everyone") ? ["everyone"] : []),
    ...mentions.filter(([kind, id]) => permits(`${kind}s`, id)).map((mention) => mention.join(":")),
  ];
}

function componentsOf({ webhook, query }: Call, components) {
  if (webhook.applicationId !== null) return components ?? [];
  if (query.get("with_components") !== "true") return [];
  if (flatten(components).some(({ custom_id }) => custom_id)) {
    refuseIfInvalid([
      { path: ["components"], code: "COMPONENT_INTERACTIVE", message: "Needs an application's webhook." },
    ]);
  }
  return components ?? [];
}

function uploadsOf({ world, files, body }: Call) {
  return files.map(({ index, filename, contentType, content }) => {
    const described = body.attachments?.find(({ id }) => String(id) === index);
    return {
      id: world.newId(),
      filename: described?.filename ?? filename,
      description: described?.description,
      content_type: contentType,
      size: content.length,
      base64: content.toString("base64"),
    };
  });
}

function refuseIfUnfit({ content, embeds, components, attachments, poll, flags }) {
  const classic = content.trim() !== "" || embeds.length > 0 || poll;
  if (!classic && components.length + attachments.length === 0)
    throw new ApiError(400, 50006, "Cannot send an empty message");
  if (flags & COMPONENTS_V2 && classic) {
    const message = "content, embeds and poll cannot be used with IS_COMPONENTS_V2";
    refuseIfInvalid([{ path: ["flags"], code: "MESSAGE_CANNOT_USE_LEGACY_FIELDS_WITH_COMPONENTS_V2", message }]);
  }
}

function threadOf({ world, webhook, query }: Call) {
  if (!query.has("thread_id")) return undefined;
  const thread = world.threads.get(query.get("thread_id"));
  if (thread?.channelId !== webhook.channelId) throw new ApiError(400, 10003, "Unknown Channel");
  return thread;
}

/** The channel or thread that a new message lands in. */
function placeOf(call: Call, { thread_name: name, applied_tags: tags }) {
  const { id: channelId, forum } = call.world.channels.get(call.webhook.channelId);
  const thread = threadOf(call);
  if (name && !forum) throw new ApiError(400, 220003, "Webhooks can only create threads in forum channels");
  if (name && thread)
    throw new ApiError(400, 220002, "Webhooks posted to forum channels cannot have both a thread_name and thread_id");
  if (name) return call.world.addThread({ channelId, name, tags: tags ?? [] }).id;
  if (!thread && forum)
    throw new ApiError(400, 220001, "Webhooks posted to forum channels must have a thread_name or thread_id");
  if (thread) thread.archived = false;
  return thread?.id ?? channelId;
}

export function postMessage(call: Call, body) {
  refuseIfInvalid(executeBody(body, []));
  const { world, webhook } = call;
  const parts = {
    content: body.content ?? "",
    embeds: (body.embeds ?? []).map((embed) => ({ ...embed, type: "rich" })),
    components: componentsOf(call, body.components),
    attachments: uploadsOf(call),
    poll: body.poll ?? undefined,
    flags: body.flags ?? 0,
  };
  refuseIfUnfit(parts);
  return world.saveMessage({
    id: world.newId(),
    channel_id: placeOf(call, body),
    webhook_id: webhook.id,
    author: { id: webhook.id, username: body.username ?? webhook.name, avatar: body.avatar_url ?? webhook.avatar },
    ...parts,
    tts: body.tts ?? false,
    timestamp: new Date(call.now).toISOString(),
    edited_timestamp: null,
    pinged: pingsOf(parts, body.allowed_mentions),
  });
}

/** A message in a thread is found only with that thread's id. */
function messageOf(call: Call) {
  const place = threadOf(call)?.id ?? call.webhook.channelId;
  const message = call.world.messages(call.webhook.id).find(({ id }) => id === call.params.message);
  if (message?.channel_id !== place) throw new ApiError(404, 10008, "Unknown Message");
  return message;
}

function edit(call: Call) {
  const { body } = call;
  const message = messageOf(call);
  if (threadOf(call)?.archived) throw new ApiError(400, 50083, "Thread is archived");
  if (message.poll) throw new ApiError(400, 520003, "Cannot edit a poll message");
  refuseIfInvalid(editBody(body, []));
  const given = (key, empty) => (key in body ? (body[key] ?? empty) : message[key]);
  const kept = message.attachments.filter(
    ({ id }) => !body.attachments || body.attachments.some((file) => file.id === id),
  );
  const edited = {
    ...message,
    content: given("content", ""),
    embeds: given("embeds", []),
    components:
      "components" in body && body.components?.length ? componentsOf(call, body.components) : given("components", []),
    attachments: [...kept, ...uploadsOf(call)],
    flags: given("flags", 0) | (message.flags & ~4),
    edited_timestamp: new Date(call.now).toISOString(),
  };
  refuseIfUnfit(edited);
  // What the first request allowed is forgotten.
  return call.world.saveMessage({ ...edited, pinged: pingsOf(edited, body.allowed_mentions) });
}

export const MESSAGE_ENDPOINTS: Endpoints = {
  "POST /webhooks/{id}/{token}": (call) => {
    const message = postMessage(call, call.body);
    return call.query.get("wait") === "true" ? message : undefined;
  },
  "GET /webhooks/{id}/{token}/messages/{message}": messageOf,
  "PATCH /webhooks/{id}/{token}/messages/{message}": edit,
  "DELETE /webhooks/{id}/{token}/messages/{message}": (call) => call.world.deleteMessage(messageOf(call).id),
};
