import { RequestMethod } from "@discordjs/rest";
import { type APIWebhook, Routes } from "discord-api-types/v10";
import { type JsonObject, textAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import type { DiscordBlock } from "../../resources/blocks/discord.js";
import type { Connection, FieldChange, HookClient, HookFields, HookTarget, KnownHook, RemoteHook } from "../manager.js";
import { formatWebhookUrl, URL_KEY } from "./address.js";
import { type ApiRequest, DiscordApi } from "./api.js";
import type { BotCredentials } from "./credentials.js";
import { asWebhook, asWebhooks, memoAfter, observe, patchFor, type Settings, wantedFields } from "./hook-fields.js";
import { defaultName, normalizeName } from "./names.js";
import { isUnknownWebhook } from "./refusal.js";

/** Webhooks managed with a bot token. */
export class BotClient implements HookClient {
  /** Without the channel: a webhook that moves keeps its id and its URL. */
  readonly scope: string;
  readonly place: string;
  readonly baseUrl: string;
  readonly #settings: Settings & { channelId: string; name: string };
  readonly #api: DiscordApi;
  readonly #signal: AbortSignal;

  constructor({ block, name, runtime, signal }: Connection<DiscordBlock>, credentials: BotCredentials) {
    const { channelId, avatar } = block;
    if (!channelId) {
      const message = "A bot token needs spec.discord.channelId, the channel to make the webhook in.";
      throw new Problem("InvalidSpec", message, { terminal: true });
    }
    this.scope = credentials.baseUrl;
    this.place = `Discord channel ${channelId}`;
    this.baseUrl = credentials.baseUrl;
    this.#settings = { channelId, avatar, name: block.name ?? defaultName(name) };
    this.#api = DiscordApi.for(credentials, runtime);
    this.#signal = signal;
  }

  wanted(): HookFields {
    // Null takes away an avatar that an earlier spec set.
    return { avatar: null, ...wantedFields(this.#settings) };
  }

  async get({ id, memo }: KnownHook): Promise<RemoteHook | undefined> {
    try {
      const reply = await this.#call({
        method: RequestMethod.Get,
        route: Routes.webhook(id),
        purpose: `read webhook ${id}`,
      });
      return this.#remote(asWebhook(reply), memo);
    } catch (error) {
      if (isUnknownWebhook(error)) return undefined;
      throw error;
    }
  }

  async search(_target: HookTarget, earlier?: HookFields): Promise<RemoteHook[]> {
    const channelId = textAt(earlier, "channelId") ?? this.#settings.channelId;
    const name = textAt(earlier, "name") ?? this.#settings.name;
    const reply = await this.#call({
      method: RequestMethod.Get,
      route: Routes.channelWebhooks(channelId),
      purpose: `list the webhooks of channel ${channelId}`,
    });
    return asWebhooks(reply)
      .filter((webhook) => isOwn(webhook) && normalizeName(webhook.name ?? "") === normalizeName(name))
      .map((webhook) => this.#remote(webhook, undefined));
  }

  async create(): Promise<RemoteHook> {
    const { channelId, name, avatar } = this.#settings;
    const body = { name, avatar };
    const route = Routes.channelWebhooks(channelId);
    const purpose = `create a webhook in channel ${channelId}`;
    const webhook = asWebhook(await this.#call({ method: RequestMethod.Post, route, body, purpose }));
    return this.#remote(webhook, memoAfter(body, webhook));
  }

  async update(hook: RemoteHook, _target: HookTarget, changes: readonly FieldChange[]): Promise<RemoteHook> {
    const body = patchFor(hook, this.#settings, changes);
    const purpose = body.channel_id
      ? `move webhook ${hook.id} to channel ${body.channel_id}`
      : `change webhook ${hook.id}`;
    const route = Routes.webhook(hook.id);
    const webhook = asWebhook(await this.#call({ method: RequestMethod.Patch, route, body, purpose }));
    return this.#remote(webhook, memoAfter(body, webhook, hook.memo));
  }

  async delete({ id }: RemoteHook): Promise<void> {
    try {
      await this.#call({ method: RequestMethod.Delete, route: Routes.webhook(id), purpose: `delete webhook ${id}` });
    } catch (error) {
      if (!isUnknownWebhook(error)) throw error;
    }
  }

  #call(request: Omit<ApiRequest, "signal">): Promise<unknown> {
    return this.#api.call({ ...request, signal: this.#signal });
  }

  #remote(webhook: APIWebhook, memo: JsonObject | undefined): RemoteHook {
    const { id, token } = webhook;
    if (!token) {
      const message = `Webhook ${id} belongs to another application or follows a channel, so this bot cannot post with it. Use its owner's botToken, or its url.`;
      throw new Problem("Forbidden", message);
    }
    // Not `webhook.url`, which would lead past a proxy that `baseUrl` names.
    const url = formatWebhookUrl({ baseUrl: this.baseUrl, id, token });
    return { ...observe(webhook, this.#settings, memo), issued: { [URL_KEY]: url } };
  }
}

/** Discord shows the token of an application's webhook to that application alone. */
function isOwn(webhook: APIWebhook): boolean {
  return Boolean(webhook.application_id && webhook.token);
}
