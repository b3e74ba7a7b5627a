import { isJsonObject, type Json, listAt, textAt, valueAt } from "../../core/json.js";
import { printable, truncate } from "../../core/text.js";

// Reading Discord's refusals, for the manager and the destination alike.

/** Discord's JSON error codes. They are spelled out because the destination starts without discord-api-types. */
export const ERROR_CODES = {
  unknownChannel: 10003,
  unknownGuild: 10004,
  unknownMessage: 10008,
  unknownWebhook: 10015,
  channelFull: 30007,
  guildFull: 30058,
  invalidWebhookToken: 50027,
  threadArchived: 50083,
  pollNotEditable: 520003,
} as const;

const ADVICE: Readonly<Record<number, string>> = {
  [ERROR_CODES.channelFull]: "Delete one of the channel's webhooks, or let several Subscriptions share one.",
  [ERROR_CODES.guildFull]: "Delete one of the server's webhooks.",
  40067: "Set applied_tags in the template.",
  50006: "The template must give content, embeds, components or a poll, or the destination files.",
  220001: "Set thread_name in the template, or threadId on the destination.",
  220003: "Remove thread_name from the template, or use a forum channel.",
  220004: "Use format: message in a forum.",
};

const FIELD_ERRORS_SHOWN = 5;
const LONGEST_EXPLANATION = 600;
const UNSTATED_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 3_600_000;

export type ReplyHeaders = Readonly<Record<string, string | string[] | undefined>>;

/** A reply's JSON. Cloudflare, in front of Discord, answers in HTML. */
export function parseReply(body: Buffer): Json | undefined {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}

export function errorCodeOf(reply: Json | undefined): number | undefined {
  const code = valueAt(reply, "code");
  return typeof code === "number" ? code : undefined;
}

/** A refusal as sentences: `Invalid Form Body (50035): embeds[0].color: Must be 16777215 or less.` */
export function explainRefusal(status: number, reply: Json | undefined): string {
  const code = errorCodeOf(reply);
  const headline = `${textAt(reply, "message") ?? `HTTP ${status}`}${code ? ` (${code})` : ""}`;
  const fields = fieldErrors(valueAt(reply, "errors"), "").slice(0, FIELD_ERRORS_SHOWN);
  const sentence = fields.length > 0 ? `${headline}: ${fields.join("; ")}.` : `${headline}.`;
  return [truncate(printable(sentence), LONGEST_EXPLANATION), ADVICE[code ?? 0]].filter(Boolean).join(" ");
}

function fieldErrors(node: Json | undefined, path: string): string[] {
  if (!isJsonObject(node) || path.length > LONGEST_EXPLANATION) return [];
  const own = listAt(node, "_errors").map((error) => {
    const message = (textAt(error, "message") ?? "Invalid").replace(/\.$/, "");
    return path ? `${path}: ${message}` : message;
  });
  const below = Object.entries(node).flatMap(([key, child]) =>
    fieldErrors(child, /^\d+$/.test(key) ? `${path}[${key}]` : `${path}${path && "."}${key}`),
  );
  return [...own, ...below];
}

/** How long a 429 asks to wait. The body is exact; `X-RateLimit-Reset-After` can be far too short. */
export function retryAfterOf(headers: ReplyHeaders, reply: Json | undefined): number {
  return waitOf(textAt(reply, "retry_after")) ?? waitOf(headers["retry-after"]) ?? UNSTATED_WAIT_MS;
}

/** Fractional seconds as milliseconds. */
export function waitOf(seconds: ReplyHeaders[string]): number | undefined {
  const ms = Math.ceil(Number(seconds) * 1000);
  return ms > 0 ? Math.min(ms, LONGEST_WAIT_MS) : undefined;
}
