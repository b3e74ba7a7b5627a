import { Problem } from "../../core/problem.js";
import type { HuggingfaceBlock } from "../../resources/blocks/huggingface.js";
import type { Connection, FieldChange, HookClient, HookFields, HookTarget, Manager, RemoteHook } from "../manager.js";
import { HubApi, type HubInput, type HubWebhook, type Watched } from "./api.js";
import { importer } from "./importer.js";

function setOf(values: string[]): string[] {
  return [...new Set(values)].sort();
}

function fieldsOf(hook: { url?: string; watched?: Watched[]; domains: string[] }, active: boolean): HookFields {
  // The Hub may answer with a name in its own case.
  const watched = setOf((hook.watched ?? []).map(({ type, name }) => `${type} ${name.toLowerCase()}`));
  return { url: hook.url ?? null, watched, domains: setOf(hook.domains), active };
}

function toRemote(hook: HubWebhook): RemoteHook {
  const message = `The Hub had suspended webhook ${hook.id} after failed deliveries, and Hookwright enabled it again. Events of that time were not sent.`;
  return {
    id: hook.id,
    fields: fieldsOf(hook, hook.state === "enabled"),
    hasSecret: hook.hasSecret,
    incident: hook.state === "suspended" ? { reason: "Reenabled", message } : undefined,
  };
}

class HubClient implements HookClient {
  readonly scope: string;
  readonly baseUrl: string;
  readonly place = "the Hugging Face account";
  readonly #api: HubApi;
  readonly #block: HuggingfaceBlock;

  constructor(connection: Connection<HuggingfaceBlock>) {
    this.#api = new HubApi(connection);
    this.#block = connection.block;
    this.baseUrl = this.#api.baseUrl;
    this.scope = `huggingface ${this.baseUrl}`;
  }

  wanted({ url }: HookTarget): HookFields {
    return fieldsOf({ ...this.#block, url }, this.#block.active);
  }

  async get({ id }: { id: string }): Promise<RemoteHook | undefined> {
    const hook = await this.#api.get(id);
    return hook && toRemote(hook);
  }

  async search(target: HookTarget): Promise<RemoteHook[]> {
    const watched = String(this.wanted(target).watched);
    const found = (await this.#api.list()).filter(({ url }) => url === target.url).map(toRemote);
    const differs = (hook: RemoteHook): number => Number(String(hook.fields.watched) !== watched);
    return found.sort((a, b) => differs(a) - differs(b));
  }

  /** Always enabled at first: the Hub has no other way. */
  async create(target: HookTarget): Promise<RemoteHook> {
    return toRemote(await this.#api.create(this.#input(target)));
  }

  async update(before: RemoteHook, target: HookTarget, changes: readonly FieldChange[]): Promise<RemoteHook> {
    let hook = before;
    if (changes.some(({ field }) => field !== "active")) {
      const secret = target.secret ?? (await this.#secretToKeep(before));
      hook = toRemote(await this.#api.update(hook.id, this.#input({ ...target, secret })));
    }
    const { active } = this.#block;
    return hook.fields.active === active ? hook : toRemote(await this.#api.setEnabled(hook.id, active));
  }

  delete({ id }: RemoteHook): Promise<void> {
    return this.#api.delete(id);
  }

  /** An update replaces every setting, and may well clear a secret that it leaves out. */
  async #secretToKeep({ id, hasSecret }: RemoteHook): Promise<string | undefined> {
    if (!hasSecret) return undefined;
    const shown = (await this.#api.get(id))?.secret;
    if (shown !== undefined) return shown;
    const message = `Webhook ${id} has a secret that Hookwright does not know, and an update could wipe it. Put it in a Secret and name that in spec.secretRef.`;
    throw new Problem("SecretUnknown", message, { terminal: true });
  }

  #input({ url = "", secret }: HookTarget): HubInput {
    if (secret !== undefined && !/^[\x21-\x7e]([\x20-\x7e]*[\x21-\x7e])?$/.test(secret)) {
      const message = "Hugging Face sends the secret as a header, so it must be printable ASCII. Choose another.";
      throw new Problem("Rejected", message, { terminal: true });
    }
    const watched = new Map((this.#block.watched ?? []).map((item) => [`${item.type} ${item.name}`, item]));
    return { url, secret, watched: [...watched.values()], domains: [...new Set(this.#block.domains)] };
  }
}

export const huggingfaceManager: Manager<HuggingfaceBlock> = {
  connect: async (connection) => new HubClient(connection),
  importer,
};
