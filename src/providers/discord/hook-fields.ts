import type { APIWebhook } from "discord-api-types/v10";
import { type JsonObject, textAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import { sha256 } from "../../core/secure-compare.js";
import type { DiscordBlock } from "../../resources/blocks/discord.js";
import type { FieldChange, HookFields, RemoteHook } from "../manager.js";
import { normalizeName } from "./names.js";

/** The settings that a block declares. One that is absent is not managed. */
export type Settings = Omit<DiscordBlock, "credentialsRef">;

interface WebhookPatch {
  name?: string;
  avatar?: string | null;
  channel_id?: string;
}

export function wantedFields({ channelId, name, avatar }: Settings): HookFields {
  return {
    ...(channelId && { channelId }),
    ...(name && { name: normalizeName(name) }),
    ...(avatar && { avatar: digestOf(avatar) }),
  };
}

/**
 * Discord returns only its own opaque hash of an avatar, so the memo pairs that hash with our digest of the image.
 * Where the block has no avatar, only one that Hookwright set counts, and is then removed.
 */
export function observe(webhook: APIWebhook, settings: Settings, memo: JsonObject | undefined): RemoteHook {
  const known = textAt(memo, "avatarHash");
  const ours = webhook.avatar && webhook.avatar === known ? textAt(memo, "avatarDigest") : undefined;
  const foreign = settings.avatar && webhook.avatar && !ours ? `another image (${webhook.avatar})` : null;
  return {
    id: webhook.id,
    memo,
    fields: { channelId: webhook.channel_id, name: normalizeName(webhook.name ?? ""), avatar: ours ?? foreign },
    ...(foreign && !known && { unknown: ["avatar"] }),
  };
}

/** Only what differs: an upload of an unchanged avatar counts against a strict rate limit. */
export function patchFor(hook: RemoteHook, settings: Settings, changes: readonly FieldChange[]): WebhookPatch {
  const changed = new Set([...changes.map(({ field }) => field), ...(hook.unknown ?? [])]);
  return {
    ...(changed.has("name") && { name: settings.name }),
    ...(changed.has("avatar") && { avatar: settings.avatar ?? null }),
    ...(changed.has("channelId") && { channel_id: settings.channelId }),
  };
}

export function memoAfter(sent: WebhookPatch, webhook: APIWebhook, before?: JsonObject): JsonObject | undefined {
  if (sent.avatar === undefined) return before;
  return sent.avatar ? { avatarDigest: digestOf(sent.avatar), avatarHash: webhook.avatar } : {};
}

export function asWebhook(reply: unknown): APIWebhook {
  if (typeof (reply as Partial<APIWebhook> | null)?.id === "string") return reply as APIWebhook;
  throw new Problem("ProviderUnavailable", "The reply is not a Discord webhook. Check the Secret's baseUrl.");
}

/** Oldest first. Discord may answer null for an empty list. */
export function asWebhooks(reply: unknown): APIWebhook[] {
  if (reply === null) return [];
  const webhooks = (Array.isArray(reply) ? reply : [null]).map(asWebhook);
  return webhooks.sort((a, b) => a.id.length - b.id.length || a.id.localeCompare(b.id));
}

function digestOf(avatar: string): string {
  return `sha256:${sha256(avatar).slice(0, 16)}`;
}
