import type { ReceivedEvent } from "../../../core/event.js";
import { isJsonObject, type Json, type JsonObject } from "../../../core/json.js";
import { Problem } from "../../../core/problem.js";
import { printable, truncate } from "../../../core/text.js";
import { isSnowflake } from "../../../providers/discord/address.js";
import type { DiscordDestinationSpec } from "../../../resources/destinations.js";
import type { PayloadSpec } from "../../../resources/subscription.js";
import { payloadOf } from "../../../routing/event-view.js";
import { compilePayload, compileScope, isSubscriptionPing } from "../../payload.js";
import { renderPreset } from "../../presets/presets.js";
import { compileField, compileFiles } from "./files.js";
import { fitMessage } from "./fit-message.js";
import { allowedMentions } from "./mentions.js";
import type { Post } from "./requests.js";
import { asSlackMessage, fitSlackMessage } from "./slack-format.js";

type Format = DiscordDestinationSpec["format"];
type Render = (event: ReceivedEvent) => Json;

/** Gives an event's post, in `defaultThreadId` unless the spec names a thread. Throws a terminal Problem. */
export type Compose = (event: ReceivedEvent, defaultThreadId?: string) => Post;

export function compilePost(spec: DiscordDestinationSpec, payload: PayloadSpec | undefined): Compose {
  const scope = compileScope(payload);
  const render = compileBody(spec.format, payload);
  const files = compileFiles(spec.files);
  const thread = compileField("threadId", spec.threadId);
  return (event, defaultThreadId) => {
    if (isSubscriptionPing(event)) return pingPost(event, spec, { payload, defaultThreadId });
    const variables = scope(event);
    const threadId = checkThreadId(thread(variables).trim()) ?? defaultThreadId;
    const body = asObject(render(event), spec.format);
    if (spec.format === "github") {
      return { path: "/github", message: body, files: [], threadId, headers: { "x-github-event": githubName(event) } };
    }
    const allowed = allowedMentions(payload?.template, body);
    // The payload may be the event's own parsed body, which other Subscriptions share.
    const message = structuredClone(body);
    if (spec.format === "slack") {
      fitSlackMessage(message, allowed);
      return { path: "/slack", message, files: [], threadId };
    }
    fitMessage(message);
    message.allowed_mentions = allowed;
    // `files` alone says what is attached.
    delete message.attachments;
    if (threadId) for (const key of ["thread_name", "applied_tags"]) delete message[key];
    return { path: "", message, files: files(variables), threadId };
  };
}

function compileBody(format: Format, payload: PayloadSpec | undefined): Render {
  const { preset, template } = payload ?? {};
  if (preset && preset !== "discord" && !(preset === "slack" && format === "slack")) {
    throw invalid(
      `Discord cannot show the ${preset} preset in the ${format} format. Remove payload.preset and format.`,
    );
  }
  if (preset && format === "github") throw invalid("format: github sends GitHub's own payload. Remove payload.preset.");
  if (preset || (template === undefined && format === "message")) {
    const render = compilePayload({ ...payload, preset: "discord" });
    return (event) =>
      (format === "slack" ? asSlackMessage : (message: Json): Json => message)(render(event).value ?? null);
  }
  const render = compilePayload(payload);
  return (event) => {
    const { unchanged, value = null } = render(event);
    return unchanged ? payloadOf(event) : value;
  };
}

/** Goes to a thread only where its id does not depend on an event, and opens a post where the template does. */
function pingPost(
  event: ReceivedEvent,
  { threadId: written = "" }: DiscordDestinationSpec,
  { payload, defaultThreadId }: { payload?: PayloadSpec; defaultThreadId?: string },
): Post {
  const threadId = isSnowflake(written) ? written : defaultThreadId;
  const message = asObject(renderPreset("discord", event, payloadOf(event)), "message");
  if (!threadId && isJsonObject(payload?.template) && "thread_name" in payload.template) message.thread_name = "Ping";
  return { path: "", message, files: [], threadId };
}

function asObject(value: Json, format: Format): JsonObject {
  if (isJsonObject(value)) return value;
  if (typeof value === "string" && format !== "github") return { [format === "slack" ? "text" : "content"]: value };
  const wanted = format === "github" ? "a GitHub payload" : "text, or an object such as {content: ...}";
  throw invalid(`The payload is not ${wanted}. Correct payload.template.`);
}

/** A captured request has the header too, and a replayed or hand-made event may lack it. */
function githubName(event: ReceivedEvent): string {
  const name = event.headers["x-github-event"] ?? event.type.split(".")[0] ?? "";
  if (/^\w{1,100}$/.test(name)) return name;
  throw invalid("format: github needs an event from GitHub, and this one has no GitHub event name.");
}

function checkThreadId(id: string): string | undefined {
  if (id === "") return undefined;
  if (isSnowflake(id)) return id;
  throw invalid(`destination.discord.threadId is "${printable(truncate(id, 40))}", not an id of 17 to 20 digits.`);
}

function invalid(message: string): Problem {
  return new Problem("InvalidMessage", message, { terminal: true });
}
