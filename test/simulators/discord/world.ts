import { createHash, randomBytes } from "node:crypto";
import { ApiError } from "./errors.js";

export interface Bot {
  token: string;
  applicationId: string;
}

interface Channel {
  id: string;
  guildId: string;
  forum: boolean;
  /** Set to take the bots' permissions away. */
  forbidden: boolean;
}

export interface Webhook {
  id: string;
  name: string;
  channelId: string;
  /** Discord's hash of it. */
  avatar: string | null;
  token: string;
  url: string;
  /** Null for one that a person made. */
  applicationId: string | null;
}

interface Thread {
  id: string;
  channelId: string;
  name: string;
  tags: string[];
  archived: boolean;
}

/** What Discord holds, and what a person can do to it by hand. */
export class World {
  baseUrl = "";
  readonly guildId = "199737254929760001";
  readonly channelId = "199737254929760256";
  readonly botToken: string;
  readonly bots: Bot[] = [];
  readonly channels = new Map<string, Channel>();
  readonly threads = new Map<string, Thread>();
  readonly #webhooks = new Map<string, Webhook>();
  readonly #messages = new Map();
  #lastId = 1_400_000_000_000_000_000n;

  constructor() {
    this.botToken = this.addBot().token;
    this.addChannel({ id: this.channelId });
  }

  newId() {
    this.#lastId += 4_194_305n;
    return String(this.#lastId);
  }

  addBot(): Bot {
    const applicationId = this.newId();
    const token = `${Buffer.from(applicationId).toString("base64url")}.${randomBytes(30).toString("base64url")}`;
    this.bots.push({ token, applicationId });
    return { token, applicationId };
  }

  addChannel({ id = this.newId(), guildId = this.guildId, forum = false } = {}): Channel {
    const channel = { id, guildId, forum, forbidden: false };
    this.channels.set(id, channel);
    return channel;
  }

  addThread({ channelId = this.channelId, name = "A thread", tags = [] } = {}): Thread {
    const thread = { id: this.newId(), channelId, name, tags, archived: false };
    this.threads.set(thread.id, thread);
    return thread;
  }

  webhooks(): Webhook[] {
    return [...this.#webhooks.values()];
  }

  webhook(id: string): Webhook {
    const webhook = this.#webhooks.get(id);
    if (!webhook) throw new ApiError(404, 10015, "Unknown Webhook");
    return webhook;
  }

  /** Without `bot` (a bot, or its token), it is one that a person made. */
  addWebhook(options: { name: string; channelId?: string; avatar?: string; bot?: Bot | string }): Webhook {
    const { name, channelId = this.channelId, avatar = null, bot } = options;
    const id = this.newId();
    const token = randomBytes(51).toString("base64url");
    const owner = typeof bot === "string" ? this.bots.find((known) => known.token === bot) : bot;
    const url = `${this.baseUrl}/webhooks/${id}/${token}`;
    this.#webhooks.set(id, {
      id,
      name,
      channelId,
      avatar: null,
      token,
      url,
      applicationId: owner?.applicationId ?? null,
    });
    return this.editWebhook(id, { name, avatar });
  }

  editWebhook(id: string, { name, channelId, avatar }: { name?: string; channelId?: string; avatar?: string | null }) {
    const webhook = this.webhook(id);
    if (name) webhook.name = name.trim().replace(/\s+/g, " ");
    if (channelId) webhook.channelId = channelId;
    // Salted, since a client cannot work Discord's hash out.
    if (avatar !== undefined) webhook.avatar = avatar && createHash("md5").update(`${id}${avatar}`).digest("hex");
    return webhook;
  }

  deleteWebhook(id: string) {
    this.#webhooks.delete(id);
  }

  /** In Discord's shape, plus `pinged`: whom its text notifies, as `everyone`, `user:<id>` and `role:<id>`. */
  messages(webhookId?: string) {
    return [...this.#messages.values()].filter((message) => !webhookId || message.webhook_id === webhookId);
  }

  saveMessage(message) {
    this.#messages.set(message.id, message);
    return message;
  }

  deleteMessage(id: string) {
    this.#messages.delete(id);
  }
}
