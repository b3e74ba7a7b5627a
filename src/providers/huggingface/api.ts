import { type Json, type JsonObject, listAt, textAt, valueAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import { readBaseUrl, readToken } from "../credentials.js";
import { type Call, JsonApi, unlessNotFound } from "../json-api.js";
import type { Connection } from "../manager.js";

const DEFAULT_BASE_URL = "https://huggingface.co";
const WEBHOOKS = "/api/settings/webhooks";

export interface Watched {
  type: string;
  name: string;
}

export interface HubInput {
  url: string;
  watched: Watched[];
  domains: string[];
  secret?: string;
}

export interface HubWebhook extends Omit<HubInput, "url"> {
  id: string;
  /** Absent for one that runs a Job. */
  url?: string;
  state: "enabled" | "disabled" | "suspended";
  hasSecret: boolean;
}

function stateOf(disabled: Json | undefined): HubWebhook["state"] {
  if (typeof disabled === "string") return "suspended";
  return disabled === true ? "disabled" : "enabled";
}

/** The webhook settings of the account that owns a token. */
export class HubApi {
  readonly baseUrl: string;
  readonly #api: JsonApi;

  constructor({ credentials, runtime, signal }: Pick<Connection<unknown>, "credentials" | "runtime" | "signal">) {
    this.baseUrl = readBaseUrl(credentials, DEFAULT_BASE_URL) ?? DEFAULT_BASE_URL;
    this.#api = new JsonApi({
      title: "Hugging Face",
      baseUrl: this.baseUrl,
      authorization: `Bearer ${readToken(credentials)}`,
      permissions: "the permissions to read and write the user's webhooks",
      waitSeconds: ({ ratelimit }) => Number(/\bt=(\d+)/.exec(String(ratelimit))?.[1]) || undefined,
      runtime,
      signal,
    });
  }

  async list(): Promise<HubWebhook[]> {
    const purpose = "list webhooks";
    const reply = await this.#api.call({ method: "GET", path: WEBHOOKS, purpose });
    if (!Array.isArray(reply)) throw this.#api.unexpected(purpose);
    return reply.map((item) => this.#parse(item, purpose));
  }

  /** What the Hub answers for an unknown id is not documented, so only the list can say that one is gone. */
  async get(id: string): Promise<HubWebhook | undefined> {
    const call: Call = { method: "GET", path: pathOf(id), purpose: `read webhook ${id}` };
    const found = await this.#one(call).catch((error: unknown) =>
      isRejection(error) ? undefined : unlessNotFound(error),
    );
    return found ?? (await this.list()).find((hook) => hook.id === id);
  }

  create(input: HubInput): Promise<HubWebhook> {
    return this.#one({ method: "POST", path: WEBHOOKS, ...bodyOf(input), purpose: "create the webhook" });
  }

  update(id: string, input: HubInput): Promise<HubWebhook> {
    return this.#one({ method: "POST", path: pathOf(id), ...bodyOf(input), purpose: `update webhook ${id}` });
  }

  setEnabled(id: string, enabled: boolean): Promise<HubWebhook> {
    const verb = enabled ? "enable" : "disable";
    return this.#one({ method: "POST", path: `${pathOf(id)}/${verb}`, purpose: `${verb} webhook ${id}` });
  }

  async delete(id: string): Promise<void> {
    await this.#api.call({ method: "DELETE", path: pathOf(id), purpose: `delete webhook ${id}` });
  }

  async #one(call: Call): Promise<HubWebhook> {
    return this.#parse(valueAt(await this.#api.call(call), "webhook"), call.purpose);
  }

  #parse(item: Json | undefined, purpose: string): HubWebhook {
    const id = textAt(item, "id");
    if (!id) throw this.#api.unexpected(purpose);
    // Older Hubs show the secret itself, and newer ones only whether there is one.
    const secret = textAt(item, "secret");
    return {
      id,
      url: textAt(item, "url"),
      watched: listAt(item, "watched").map((entry) => ({
        type: textAt(entry, "type") ?? "",
        name: textAt(entry, "name") ?? "",
      })),
      domains: listAt(item, "domains").map(String),
      state: stateOf(valueAt(item, "disabled")),
      hasSecret: secret !== undefined || valueAt(item, "hasSecret") === true,
      secret,
    };
  }
}

function isRejection(error: unknown): boolean {
  return error instanceof Problem && error.reason === "Rejected";
}

function pathOf(id: string): string {
  if (/^[\w-]+$/.test(id)) return `${WEBHOOKS}/${id}`;
  throw new Problem("Rejected", "The external-id annotation is not the id of a Hugging Face webhook.", {
    terminal: true,
  });
}

function bodyOf({ url, watched, domains, secret }: HubInput): { body: JsonObject; secrets: (string | undefined)[] } {
  const items = watched.map(({ type, name }) => ({ type, name }));
  return { body: { url, watched: items, domains, ...(secret !== undefined && { secret }) }, secrets: [secret] };
}
