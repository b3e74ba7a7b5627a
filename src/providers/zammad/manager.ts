import { listAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import type { ZammadBlock } from "../../resources/blocks/zammad.js";
import type {
  Connection,
  FieldChange,
  HookClient,
  HookFields,
  HookTarget,
  KnownHook,
  Manager,
  RemoteHook,
} from "../manager.js";
import { type Row, ZammadApi } from "./api.js";
import { importer } from "./importer.js";
import { TriggerSet, wantedTriggers } from "./triggers.js";
import { hasSecret, observedFields, wantedFields, webhookBody } from "./webhook-fields.js";

function toRemote(row: Row, triggers: TriggerSet): RemoteHook {
  return {
    id: row.id,
    memo: { triggerIds: triggers.ids },
    fields: { ...observedFields(row), triggers: triggers.fields },
    hasSecret: hasSecret(row),
  };
}

/** A webhook and the triggers that call it, as one hook. */
class ZammadClient implements HookClient {
  readonly scope: string;
  readonly baseUrl: string;
  readonly place: string;
  readonly #api: ZammadApi;
  readonly #block: ZammadBlock;
  readonly #name: string;

  constructor(connection: Connection<ZammadBlock>) {
    this.#api = new ZammadApi(connection);
    this.#block = connection.block;
    this.#name = connection.name;
    this.baseUrl = this.#api.baseUrl;
    this.scope = `zammad ${this.baseUrl}`;
    this.place = `Zammad at ${new URL(this.baseUrl).host}`;
  }

  wanted(target: HookTarget): HookFields {
    return { ...wantedFields(this.#block, this.#name, target), triggers: wantedTriggers(this.#block.triggers ?? []) };
  }

  async get(known: KnownHook): Promise<RemoteHook | undefined> {
    const row = await this.#api.get("webhook", known.id);
    return row && toRemote(row, this.#triggersOf(known, await this.#api.list("trigger")));
  }

  async search({ url }: HookTarget): Promise<RemoteHook[]> {
    const rows = (await this.#api.list("webhook")).filter(({ values }) => values.endpoint === url);
    // Also when there is none: a token that cannot see triggers must fail before a webhook is created.
    const triggers = await this.#api.list("trigger");
    const differs = ({ values }: Row): number => Number(values.name !== (this.#block.name ?? this.#name));
    return rows.sort((a, b) => differs(a) - differs(b)).map((row) => toRemote(row, this.#triggersOf(row, triggers)));
  }

  /** The webhook alone. Its triggers follow as an update, once its id is on record. */
  async create(target: HookTarget): Promise<RemoteHook> {
    const row = await this.#api.save("webhook", undefined, webhookBody(this.wanted(target), target.secret));
    return toRemote(row, this.#triggersOf(row, []));
  }

  async update(hook: RemoteHook, target: HookTarget, changes: readonly FieldChange[]): Promise<RemoteHook> {
    let row = await this.#api.get("webhook", hook.id);
    if (!row) throw new Problem("NotFound", `Webhook ${hook.id} was deleted in Zammad while it was being updated.`);
    if (changes.some(({ field }) => field !== "triggers")) {
      row = await this.#api.save("webhook", hook.id, webhookBody(this.wanted(target), target.secret, row));
    }
    const triggers = this.#triggersOf(hook, await this.#api.list("trigger"));
    await triggers.align(this.#api);
    return toRemote(row, triggers);
  }

  /** Triggers first: Zammad keeps a webhook that anything still calls. */
  async delete(hook: RemoteHook): Promise<void> {
    const triggers = this.#triggersOf(hook, await this.#api.list("trigger"));
    await triggers.remove(this.#api);
    if (triggers.foreignCallers.length > 0) {
      const names = triggers.foreignCallers.map((name) => `"${name}"`).join(", ");
      throw new Problem(
        "Rejected",
        `Triggers that Hookwright does not manage still call it: ${names}. Change or delete them in Zammad.`,
      );
    }
    await this.#api.delete("webhook", hook.id);
  }

  #triggersOf({ id, memo }: KnownHook, all: Row[]): TriggerSet {
    return new TriggerSet(all, id, this.#block.triggers ?? [], listAt(memo, "triggerIds"));
  }
}

export const zammadManager: Manager<ZammadBlock> = {
  connect: async (connection) => new ZammadClient(connection),
  importer,
};
