import { isDeepStrictEqual } from "node:util";
import { type Clock, sleep } from "../../core/clock.js";
import { KeyedLock } from "../../core/keyed-lock.js";
import type { Logger } from "../../core/logger.js";
import { messageOf, Problem } from "../../core/problem.js";
import { parseKey, type Resource, type ResourceKey, resourceKey, type SecretData } from "../../resources/resource.js";
import type { ApiClient } from "./api-client.js";
import { type ApiObject, isNewer } from "./api-object.js";
import { BACKGROUND_FETCHES, SECRET_RETRY_MS } from "./limits.js";
import type { Listing, WatchTarget } from "./list-watch.js";
import { fetchSecret, ownershipOf, type StoredSecret, storeSecret } from "./secret-api.js";

interface Followed {
  key: ResourceKey;
  /** False until the first fetch. After it, an undefined `secret` does not exist. */
  known: boolean;
  secret: StoredSecret | undefined;
  /** A read failed before the first fetch, so that fetch is news to someone. */
  missed?: boolean;
}

interface SecretCacheOptions {
  client: ApiClient;
  clock: Clock;
  logger: Logger;
  signal: AbortSignal;
  onChange(key: ResourceKey): void;
}

/** Holds the Secrets that were asked for, and nothing of any other. The last value stands while a fetch fails. */
export class SecretCache {
  readonly #options: SecretCacheOptions;
  readonly #followed = new Map<ResourceKey, Followed>();
  /** To be fetched in the background, unless the version given is already held. Undefined: in any case. */
  readonly #due = new Map<Followed, string | undefined>();
  /** Fetches and writes take turns, so the watch's echo of a write is judged after its answer. */
  readonly #turns = new KeyedLock();
  #fetchers = 0;

  constructor(options: SecretCacheOptions) {
    this.#options = options;
  }

  async read(key: ResourceKey): Promise<SecretData | undefined> {
    const entry = this.#follow(key);
    try {
      if (!entry.known) await this.#turns.run(entry.key, () => this.#fetchIfUnknown(entry));
    } catch (error) {
      entry.missed = true;
      this.#schedule(entry, "");
      throw error;
    }
    return entry.secret?.data;
  }

  /** Fetches it ahead of need, so that it is there if the API server goes away. */
  prefetch(key: ResourceKey): void {
    if (!this.#followed.has(key)) this.#schedule(this.#follow(key), "");
  }

  /** Drops every other Secret. Each is reported, so that whoever still wants it reads it again. */
  keepOnly(keys: ReadonlySet<ResourceKey>): void {
    for (const [key, entry] of [...this.#followed]) {
      if (keys.has(key)) continue;
      this.#followed.delete(key);
      this.#due.delete(entry);
      this.#options.onChange(key);
    }
  }

  write(owner: Resource, name: string, data: SecretData): Promise<void> {
    const entry = this.#follow(resourceKey("Secret", owner.metadata.namespace, name));
    const { known, secret: seen } = entry;
    return this.#turns.run(entry.key, async () => {
      await this.#fetchIfUnknown(entry);
      const ownership = requireOwnership(entry.secret, owner, name);
      if (ownership === owner.metadata.uid && isDeepStrictEqual(entry.secret?.data, { ...data })) return;
      // A fetch that had the turn before may have brought an edit.
      const outdated = known && !isDeepStrictEqual(seen?.data, entry.secret?.data);
      const written = !outdated && (await storeSecret(this.#options.client, { owner, name, data }, entry.secret));
      if (written) return this.#set(entry, written);
      // The caller chose `data` from an outdated view, and writing it now could replace a secret that is in use.
      await this.#fetch(entry);
      requireOwnership(entry.secret, owner, name);
      throw new Problem("SecretChanged", `the Secret ${name} changed while it was being written`, { retryAfterMs: 0 });
    });
  }

  targetFor(namespace: string | undefined): WatchTarget {
    const notice = (object: ApiObject): void => {
      const entry = this.#followed.get(secretKeyOf(object));
      if (entry) this.#schedule(entry, object.metadata.resourceVersion);
    };
    return { beginListing: () => this.#beginListing(namespace), changed: notice, deleted: notice };
  }

  #beginListing(namespace: string | undefined): Listing {
    const versions = new Map<ResourceKey, string>();
    return {
      add: (object) => {
        const key = secretKeyOf(object);
        if (this.#followed.has(key)) versions.set(key, object.metadata.resourceVersion);
      },
      finish: () => {
        for (const [key, entry] of this.#followed) {
          if (namespace !== undefined && parseKey(key).namespace !== namespace) continue;
          // In turn, because a fetch that is under way may have been answered before the list was.
          void this.#turns.run(entry.key, async () => {
            if (entry.known && versions.get(key) !== entry.secret?.version) this.#schedule(entry, undefined);
          });
        }
      },
    };
  }

  #follow(key: ResourceKey): Followed {
    const entry = this.#followed.get(key) ?? { key, known: false, secret: undefined };
    this.#followed.set(key, entry);
    return entry;
  }

  #schedule(entry: Followed, version: string | undefined): void {
    const earlier = this.#due.has(entry) ? this.#due.get(entry) : "";
    if (earlier !== undefined)
      this.#due.set(entry, version === undefined || isNewer(version, earlier) ? version : earlier);
    if (this.#fetchers < BACKGROUND_FETCHES) void this.#fetchDue();
  }

  async #fetchDue(): Promise<void> {
    const { clock, logger, signal } = this.#options;
    this.#fetchers += 1;
    for (const [entry, version] of this.#due) {
      if (signal.aborted) break;
      this.#due.delete(entry);
      try {
        await this.#turns.run(entry.key, async () => {
          const current = entry.known && version !== undefined && !isNewer(version, entry.secret?.version ?? "");
          if (!current) await this.#fetch(entry);
        });
      } catch (error) {
        logger.debug("cannot fetch a Secret", { secret: entry.key, error: messageOf(error) });
        await sleep(clock, SECRET_RETRY_MS, signal);
        if (this.#followed.get(entry.key) === entry) this.#schedule(entry, version);
      }
    }
    this.#fetchers -= 1;
  }

  async #fetchIfUnknown(entry: Followed): Promise<void> {
    if (!entry.known) await this.#fetch(entry);
  }

  async #fetch(entry: Followed): Promise<void> {
    const { namespace, name } = parseKey(entry.key);
    this.#set(entry, await fetchSecret(this.#options.client, namespace, name));
  }

  #set(entry: Followed, secret: StoredSecret | undefined): void {
    const changed = entry.known ? !isDeepStrictEqual(entry.secret?.data, secret?.data) : entry.missed;
    entry.known = true;
    entry.secret = secret;
    if (changed) this.#options.onChange(entry.key);
  }
}

function secretKeyOf({ metadata }: ApiObject): ResourceKey {
  return resourceKey("Secret", metadata.namespace, metadata.name);
}

/** The uid that the Secret names as its owner, if there is a Secret. Throws if it is another's. */
function requireOwnership(secret: StoredSecret | undefined, owner: Resource, name: string): string | undefined {
  const uid = secret && ownershipOf(secret, owner)?.uid;
  if (!secret || uid) return uid;
  const message = `a Secret named ${name} exists and does not belong to this ${owner.kind}: delete it, or rename one of the two`;
  throw new Problem("SecretConflict", message, { terminal: true });
}
