import { RequestMethod } from "@discordjs/rest";
import { type APIWebhook, Routes } from "discord-api-types/v10";
import type { JsonObject } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import type { DiscordBlock } from "../../resources/blocks/discord.js";
import type { Connection, FieldChange, HookClient, HookFields, HookTarget, KnownHook, RemoteHook } from "../manager.js";
import { formatWebhookUrl, URL_KEY } from "./address.js";
import { DiscordApi } from "./api.js";
import type { UrlCredentials } from "./credentials.js";
import { asWebhook, memoAfter, observe, patchFor, type Settings, wantedFields } from "./hook-fields.js";
import { isUnknownWebhook } from "./refusal.js";

/** The one webhook that a URL names, managed with the token in that URL. */
export class UrlClient implements HookClient {
  /** The same as a bot's, so that changing the kind of credential does not replace the webhook. */
  readonly scope: string;
  readonly baseUrl: string;
  readonly place = "Discord";
  readonly fixedId: string;
  readonly #credentials: UrlCredentials;
  readonly #settings: Settings;
  readonly #api: DiscordApi;
  readonly #signal: AbortSignal;

  constructor({ block, runtime, signal }: Connection<DiscordBlock>, credentials: UrlCredentials) {
    this.scope = credentials.baseUrl;
    this.baseUrl = credentials.baseUrl;
    this.fixedId = credentials.id;
    this.#credentials = credentials;
    this.#settings = block;
    this.#api = DiscordApi.for(credentials, runtime);
    this.#signal = signal;
  }

  wanted(): HookFields {
    return wantedFields(this.#settings);
  }

  async get({ id, memo }: KnownHook): Promise<RemoteHook | undefined> {
    if (id !== this.fixedId) {
      throw new Problem("Forbidden", `The Secret's url is that of webhook ${this.fixedId}, and cannot reach ${id}.`);
    }
    const reply = await this.#call(RequestMethod.Get, "read");
    return reply === undefined ? undefined : this.#remote(asWebhook(reply), memo);
  }

  async search(): Promise<RemoteHook[]> {
    const hook = await this.get({ id: this.fixedId });
    return hook ? [hook] : [];
  }

  create(): Promise<RemoteHook> {
    return Promise.reject(this.#deleted());
  }

  async update(hook: RemoteHook, _target: HookTarget, changes: readonly FieldChange[]): Promise<RemoteHook> {
    const body = patchFor(hook, this.#settings, changes);
    if (body.channel_id) {
      const message = `Webhook ${hook.id} is in channel ${hook.fields.channelId}, and only a bot token can move it. Move it in Discord, or correct or remove channelId.`;
      throw new Problem("Forbidden", message);
    }
    const reply = await this.#call(RequestMethod.Patch, "change", body);
    if (reply === undefined) throw this.#deleted();
    const webhook = asWebhook(reply);
    return this.#remote(webhook, memoAfter(body, webhook, hook.memo));
  }

  async delete(): Promise<void> {
    await this.#call(RequestMethod.Delete, "delete");
    this.#api.webhookGone = true;
  }

  /** Undefined once the webhook is gone. Discord blocks an address that keeps calling a deleted one. */
  async #call(method: RequestMethod, verb: string, body?: object): Promise<unknown> {
    if (this.#api.webhookGone) return undefined;
    const { id, token } = this.#credentials;
    const route = Routes.webhook(id, token);
    try {
      return await this.#api.call({ method, route, body, purpose: `${verb} webhook ${id}`, signal: this.#signal });
    } catch (error) {
      if (!isUnknownWebhook(error)) throw error;
      this.#api.webhookGone = true;
      return undefined;
    }
  }

  #remote(webhook: APIWebhook, memo: JsonObject | undefined): RemoteHook {
    return { ...observe(webhook, this.#settings, memo), issued: { [URL_KEY]: formatWebhookUrl(this.#credentials) } };
  }

  #deleted(): Problem {
    const message = `Webhook ${this.fixedId} was deleted at Discord. Put a new webhook's url in the Secret, or a botToken so that Hookwright can make one.`;
    return new Problem("NotFound", message, { terminal: true });
  }
}
