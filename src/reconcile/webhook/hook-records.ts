import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "../../core/json.js";
import type { HookFields } from "../../providers/manager.js";
import { keyOf, type ResourceKey, type Webhook } from "../../resources/resource.js";
import type { WebhookSpec } from "../../resources/webhook.js";
import type { Collection, Records } from "../../store/records.js";

/** A remote hook that is ours, with all that it takes to reach it after the spec has moved on. */
export interface HookRecord {
  spec: WebhookSpec;
  scope: string;
  place: string;
  url?: string;
  /** Absent from just before a create until its answer is recorded: the hook may exist. */
  id?: string;
  /** While there is no id: what was asked for. */
  asked?: HookFields;
  memo?: JsonObject;
  /** It was found, and not made by this resource. */
  adopted?: boolean;
  /** The credential is the hook itself. */
  fixed?: boolean;
  /** Nothing of it is managed, so other resources may use it too. */
  shared?: boolean;
  /** The external-id annotation as last acted on. */
  annotation?: string;
  /** Of the secret that the provider was last given. Empty while a write is in doubt, and absent if there never was one. */
  secretDigest?: string;
  secretWrittenAt?: number;
  /** It had a secret that is not ours when an update began, and has not been seen with it since. */
  secretAtRisk?: boolean;
  /** When deleting it first failed. */
  failingSince?: number;
}

/** More than one only while a hook moves: the new one is made before the old one goes. */
interface WebhookRecord {
  uid: string;
  hooks: HookRecord[];
}

function collectionOf(records: Records): Collection<WebhookRecord> {
  return records.collection("remote-hooks");
}

function hooksOf(record: WebhookRecord | undefined, webhook: Webhook): HookRecord[] {
  return record?.uid === webhook.metadata.uid ? record.hooks : [];
}

/** Straight from the store, for a replica that is not leading. */
export async function readHookRecords(records: Records, webhook: Webhook): Promise<HookRecord[]> {
  return hooksOf(await collectionOf(records).get(keyOf(webhook)), webhook);
}

const claimOn = (scope: string, id: string): string => `${scope} ${id}`;

/** The leader's view of the records, which also knows who holds each remote hook. */
export class HookRecords {
  readonly #collection: Collection<WebhookRecord>;
  readonly #records = new Map<ResourceKey, WebhookRecord>();
  readonly #holders = new Map<string, ResourceKey>();
  #loading: Promise<void> | undefined;

  constructor(records: Records) {
    this.#collection = collectionOf(records);
  }

  /** Call it before anything else. */
  load(): Promise<void> {
    this.#loading ??= this.#collection.all().then(
      (all) => {
        for (const [key, record] of all) this.#remember(key, record);
      },
      (error: unknown) => {
        this.#loading = undefined;
        throw error;
      },
    );
    return this.#loading;
  }

  keys(): ResourceKey[] {
    return [...this.#records.keys()];
  }

  of(webhook: Webhook): HookRecord[] {
    return hooksOf(this.#records.get(keyOf(webhook)), webhook);
  }

  /** Whichever resource of that name they were recorded for. */
  at(key: ResourceKey): HookRecord[] {
    return this.#records.get(key)?.hooks ?? [];
  }

  holder(scope: string, id: string): ResourceKey | undefined {
    return this.#holders.get(claimOn(scope, id));
  }

  /** For a plan, which writes nothing: notes who would hold the hook, if anyone. */
  suppose(scope: string, id: string, holder: ResourceKey | undefined): void {
    if (holder) this.#holders.set(claimOn(scope, id), holder);
    else this.#holders.delete(claimOn(scope, id));
  }

  /** Adds the hook, or replaces the one of its scope. */
  put(webhook: Webhook, hook: HookRecord): Promise<void> {
    const others = this.of(webhook).filter(({ scope }) => scope !== hook.scope);
    // Through JSON, so that undefined members compare as they will be read back.
    const stored: HookRecord = { ...JSON.parse(JSON.stringify({ ...hook, spec: undefined })), spec: hook.spec };
    if (this.of(webhook).some((known) => isDeepStrictEqual(known, stored))) return Promise.resolve();
    return this.#write(keyOf(webhook), { uid: webhook.metadata.uid, hooks: [stored, ...others] });
  }

  drop(webhook: Webhook, hook: HookRecord): Promise<void> {
    const hooks = this.of(webhook).filter(({ scope }) => scope !== hook.scope);
    return this.#write(keyOf(webhook), hooks.length > 0 ? { uid: webhook.metadata.uid, hooks } : undefined);
  }

  async forget(key: ResourceKey): Promise<void> {
    if (this.#records.has(key)) await this.#write(key, undefined);
  }

  async #write(key: ResourceKey, record: WebhookRecord | undefined): Promise<void> {
    const before = this.#records.get(key);
    // In memory first, so that no other worker can claim the same hook while this is being written.
    this.#remember(key, record);
    try {
      await this.#collection.write(new Map([[key, record]]));
    } catch (error) {
      this.#remember(key, before);
      throw error;
    }
  }

  #remember(key: ResourceKey, record: WebhookRecord | undefined): void {
    for (const { scope, id } of this.at(key)) {
      if (id && this.holder(scope, id) === key) this.#holders.delete(claimOn(scope, id));
    }
    if (record) this.#records.set(key, record);
    else this.#records.delete(key);
    for (const { scope, id, shared } of this.at(key)) if (id && !shared) this.#holders.set(claimOn(scope, id), key);
  }
}
