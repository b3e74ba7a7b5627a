import { isDeepStrictEqual } from "node:util";
import { Problem } from "../../core/problem.js";
import { keyOf, type Resource, type ResourceKey, resourceKey, type SecretData } from "../../resources/resource.js";
import type { Records } from "../../store/records.js";
import type { ManifestSet } from "../files/manifest-set.js";
import { Mirror } from "./mirror.js";
import { recordChanges } from "./record-changes.js";
import { ResourceIndex } from "./resource-index.js";
import {
  APPLIED_KEY,
  type AppliedRecord,
  type GeneratedSecretRecord,
  originCollections,
  type ResourceRecord,
} from "./stored.js";

interface RecordedStateOptions {
  records: Records;
  isLeading(): boolean;
  /** Resources that changed in more than their status. */
  onResources(keys: ResourceKey[]): void;
  onSecret(key: ResourceKey): void;
  onApplied(): void;
}

export function secretConflict(name: string): Problem {
  const message = `Hookwright generates the Secret ${name}, but one of that name exists already. Rename that Secret or this resource.`;
  return new Problem("SecretConflict", message, { terminal: true });
}

function resourceGone(resource: Resource): Problem {
  return new Problem("ResourceGone", `${resource.kind} ${resource.metadata.name} was deleted meanwhile.`);
}

/** What an API server would keep: each resource with its uid, generation and status, and the generated Secrets. */
export class RecordedState {
  readonly index = new ResourceIndex();
  readonly #resources: Mirror<ResourceRecord>;
  readonly #secrets: Mirror<GeneratedSecretRecord>;
  readonly #applied: Mirror<AppliedRecord>;
  readonly #secretsByOwner = new Map<ResourceKey, Set<ResourceKey>>();

  constructor({ records, isLeading: mayWrite, onResources, onSecret, onApplied }: RecordedStateOptions) {
    const { resources, generatedSecrets, applied } = originCollections(records);
    this.#resources = new Mirror({
      collection: resources,
      mayWrite,
      onChange: (changes) => {
        for (const [key, record] of changes) if (!record) this.#secretsByOwner.delete(key);
        onResources(this.index.apply(changes));
      },
    });
    this.#secrets = new Mirror({
      collection: generatedSecrets,
      mayWrite,
      onChange: (changes) => {
        for (const [key, secret] of changes) {
          if (secret) this.#secretsByOwner.set(secret.owner, new Set(this.#secretsByOwner.get(secret.owner)).add(key));
          onSecret(key);
        }
      },
    });
    this.#applied = new Mirror({ collection: applied, mayWrite, onChange: onApplied });
  }

  get records(): ReadonlyMap<ResourceKey, ResourceRecord> {
    return this.#resources.values;
  }

  get applied(): AppliedRecord | undefined {
    return this.#applied.values.get(APPLIED_KEY);
  }

  get #mirrors(): Pick<Mirror<unknown>, "start" | "stop" | "invalidate" | "caughtUp">[] {
    return [this.#applied, this.#secrets, this.#resources];
  }

  async start(): Promise<void> {
    for (const mirror of this.#mirrors) await mirror.start();
  }

  async stop(): Promise<void> {
    for (const mirror of this.#mirrors) await mirror.stop();
  }

  /** Reads everything again, ahead of any later write. */
  invalidate(): void {
    for (const mirror of this.#mirrors) mirror.invalidate();
  }

  async caughtUp(): Promise<void> {
    for (const mirror of this.#mirrors) await mirror.caughtUp();
  }

  async applySet(set: ManifestSet, gone: Iterable<ResourceKey>, time: number): Promise<void> {
    // Before, too: a crash may have left the Secret of a resource that is now declared anew.
    await this.#dropOwnerlessSecrets();
    await this.#resources.update((draft) => recordChanges(draft, set, gone, time));
    await this.#dropOwnerlessSecrets();
  }

  markApplied(applied: AppliedRecord): Promise<void> {
    return this.#applied.update((draft) =>
      isDeepStrictEqual(draft.get(APPLIED_KEY), applied) ? [] : [[APPLIED_KEY, applied]],
    );
  }

  async writeStatus(resource: Resource, status: Resource["status"]): Promise<void> {
    // A copy as the store will hold it, without undefined fields, which the caller is free to go on changing.
    const stored: Resource["status"] = JSON.parse(JSON.stringify(status));
    await this.#edit(resource, (record) =>
      isDeepStrictEqual(record.status, stored) ? record : { ...record, status: stored },
    );
  }

  /** Throws if the resource went first: nothing would delete a remote hook that was made for it now. */
  async hold(resource: Resource): Promise<void> {
    const found = await this.#edit(resource, (record) => (record.held ? record : { ...record, held: true }));
    if (!found) throw resourceGone(resource);
  }

  async release(resource: Resource): Promise<void> {
    const secrets = this.#secretsByOwner.get(keyOf(resource)) ?? [];
    let removed = false;
    await this.#edit(resource, (record) => {
      removed = record.deletionTimestamp !== undefined;
      if (removed) return undefined;
      return record.held ? { ...record, held: false } : record;
    });
    if (removed) await this.#dropOwnerlessSecrets(secrets);
  }

  async readSecret(key: ResourceKey): Promise<SecretData | undefined> {
    if (!this.#secrets.values.has(key)) await this.#secrets.caughtUp();
    return this.#secrets.values.get(key)?.data;
  }

  async writeSecret(resource: Resource, name: string, data: SecretData): Promise<void> {
    const key = resourceKey("Secret", resource.metadata.namespace, name);
    const wanted = { owner: keyOf(resource), ownerUid: resource.metadata.uid, data: { ...data } };
    let refusal: Problem | undefined;
    await this.#secrets.update((draft) => {
      const old = draft.get(key);
      if (!this.#hasOwner(wanted)) refusal = resourceGone(resource);
      else if (old && old.owner !== wanted.owner && this.#hasOwner(old)) refusal = secretConflict(name);
      return refusal || isDeepStrictEqual(old, wanted) ? [] : [[key, wanted]];
    });
    if (refusal) throw refusal;
  }

  /** Whether the resource was there, with its uid. */
  async #edit(resource: Resource, change: (record: ResourceRecord) => ResourceRecord | undefined): Promise<boolean> {
    const key = keyOf(resource);
    let found = false;
    await this.#resources.update((draft) => {
      const record = draft.get(key);
      if (record?.uid !== resource.metadata.uid) return [];
      found = true;
      const changed = change(record);
      return changed === record ? [] : [[key, changed]];
    });
    return found;
  }

  #hasOwner({ owner, ownerUid }: GeneratedSecretRecord): boolean {
    return this.records.get(owner)?.uid === ownerUid;
  }

  async #dropOwnerlessSecrets(among?: Iterable<ResourceKey>): Promise<void> {
    await this.#resources.caughtUp();
    await this.#secrets.update((draft) =>
      [...(among ?? draft.keys())].flatMap((key): [string, undefined][] => {
        const secret = draft.get(key);
        return secret && !this.#hasOwner(secret) ? [[key, undefined]] : [];
      }),
    );
  }
}
