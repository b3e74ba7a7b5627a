import { randomBytes, randomUUID } from "node:crypto";
import type { RecordedRequest } from "../support/http-server.js";
import { JsonService, postToLoopback, type Reply } from "./json-service.js";

const TYPES = ["user", "org", "model", "dataset", "space", "bucket", "kernel", "container"];

interface HubHook {
  id: string;
  url?: string;
  job?: object;
  secret?: string;
  watched: { type: string; name: string }[];
  domains: string[];
  disabled: boolean | "suspended-after-failure";
}

const refusal = (status: number, error: string): Reply => ({
  status,
  body: { error },
  headers: { "x-error-message": error },
});

function faultIn({ url, watched, domains, secret, ...others }) {
  if (Object.keys(others).length > 0) return `Unrecognized key: ${Object.keys(others)[0]}`;
  if (!URL.canParse(url)) return "Invalid url";
  if (!Array.isArray(watched) || watched.some(({ type, name }) => !TYPES.includes(type) || !name))
    return "Invalid watched";
  if (watched.some(({ name }) => name === "no-such-account")) return "Could not find no-such-account";
  if (!Array.isArray(domains) || domains.some((domain) => domain !== "repo" && domain !== "discussion"))
    return "Invalid domains";
  return secret !== undefined && !/^[ -~]+$/.test(secret) ? "Secret must be ASCII" : undefined;
}

/** The Hub's webhook settings for one account, and its deliveries. */
class HubSimulator extends JsonService {
  readonly token = `hf_${randomBytes(17).toString("hex")}`;
  readonly hooks: HubHook[] = [];
  /** What differs between the Hub's versions, or is not documented. */
  readonly quirks = { showsSecret: false, unknownIdStatus: 404 };
  protected readonly createPath = "/api/settings/webhooks";

  get credentials() {
    return { token: this.token, baseUrl: this.url };
  }

  addHook(settings: Partial<HubHook>) {
    const hook = { id: randomBytes(12).toString("hex"), watched: [], domains: ["repo"], disabled: false, ...settings };
    this.hooks.push(hook);
    return hook;
  }

  /** Gives the status of each delivery. A retry or a replay has the `id` of the first. */
  send(payload: object, id: string | null = randomUUID()) {
    const deliveries = this.hooks
      .filter(({ disabled }) => disabled === false)
      .map(({ url, secret, id: hookId }) => {
        const headers = {
          "content-type": "application/json",
          ...(secret && { "X-Webhook-Secret": secret }),
          ...(id && { "Webhook-Id": id }),
        };
        return postToLoopback(url, headers, JSON.stringify({ ...payload, webhook: { id: hookId, version: 3 } }));
      });
    return Promise.all(deliveries);
  }

  protected answer({ method, path, headers, body }: RecordedRequest): Reply {
    if (headers.authorization !== `Bearer ${this.token}`)
      return refusal(401, "Invalid credentials in Authorization header");
    const [matched, id, verb] = /^\/api\/settings\/webhooks(?:\/(\w+))?(?:\/(enable|disable))?$/.exec(path) ?? [];
    if (!matched) return refusal(404, "Sorry, we can't find the page you are looking for.");
    if (!id && method === "GET") return { status: 200, body: this.hooks.map((hook) => this.#shown(hook)) };
    const hook = this.hooks.find((candidate) => candidate.id === id);
    if (id && !hook) return refusal(this.quirks.unknownIdStatus, "Webhook not found");
    if (method === "DELETE" && hook) {
      this.hooks.splice(this.hooks.indexOf(hook), 1);
      return { status: 200, body: {} };
    }
    if (method === "GET") return this.#one(hook);
    if (method !== "POST") return refusal(405, "Method not allowed");
    return verb
      ? this.#one(Object.assign(hook, { disabled: verb === "disable" }))
      : this.#save(hook, JSON.parse(body.toString()));
  }

  #save(hook: HubHook | undefined, input): Reply {
    const fault = faultIn(input);
    if (fault) return refusal(400, fault);
    // An update replaces every setting, so a secret that is left out is gone.
    return this.#one(hook ? Object.assign(hook, { secret: undefined, ...input }) : this.addHook(input));
  }

  #one(hook: HubHook): Reply {
    return { status: 200, body: { webhook: this.#shown(hook) } };
  }

  #shown({ secret, watched, domains, ...rest }: HubHook) {
    return {
      ...rest,
      watched: watched.map((item) => ({ ...item, avatarUrl: "/avatars/1.svg" })).reverse(),
      domains: [...domains].reverse(),
      ...(this.quirks.showsSecret ? { secret } : { hasSecret: secret !== undefined }),
    };
  }
}

export const startHub = () => new HubSimulator().start();
