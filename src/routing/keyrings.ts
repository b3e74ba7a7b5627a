import type { Cancel, Clock } from "../core/clock.js";
import { keyOf, type Resource, type ResourceKey } from "../resources/resource.js";
import type { Collection, Records } from "../store/records.js";

interface RetiredSecret {
  secret: string;
  /** Absent while the other side may not have the new one. */
  until?: number;
}

/** A resource's signing secrets, kept in the store so that a rotation outlives restarts and reaches every replica. */
export interface Keyring {
  uid: string;
  current: string;
  /** Newest first. */
  previous: RetiredSecret[];
  rotatedAt?: number;
}

// Each one costs a hash for every request that fails verification.
const MOST_RETIRED = 4;

function isLive(retired: RetiredSecret, now: number): boolean {
  return retired.until === undefined || retired.until > now;
}

export function secretsOf(keyring: Keyring, now: number): string[] {
  return [keyring.current, ...keyring.previous.filter((retired) => isLive(retired, now)).map(({ secret }) => secret)];
}

export class Keyrings {
  readonly #collection: Collection<Keyring>;
  readonly #clock: Clock;

  constructor(records: Records, clock: Clock) {
    this.#collection = records.collection("keyrings");
    this.#clock = clock;
  }

  async get(resource: Resource): Promise<Keyring | undefined> {
    const keyring = await this.#collection.get(keyOf(resource));
    return keyring?.uid === resource.metadata.uid ? keyring : undefined;
  }

  /** Makes `secret` the current one. The one it replaces stays valid until `startGrace` and its period. */
  async rotate(resource: Resource, secret: string): Promise<Keyring> {
    const keyring = await this.get(resource);
    if (keyring?.current === secret) return keyring;
    if (!keyring) return this.#put(resource, { uid: resource.metadata.uid, current: secret, previous: [] });
    const now = this.#clock.now();
    const previous = [{ secret: keyring.current }, ...keyring.previous].filter(
      (retired) => retired.secret !== secret && isLive(retired, now),
    );
    // The oldest stays: after several rotations that never reached the provider, it is the one in use.
    if (previous.length > MOST_RETIRED) previous.splice(-2, 1);
    return this.#put(resource, { ...keyring, current: secret, previous, rotatedAt: now });
  }

  /** The other side has the current secret: the older ones end after `graceMs`, and those that have ended are erased. */
  async startGrace(resource: Resource, keyring: Keyring, graceMs: number): Promise<void> {
    const now = this.#clock.now();
    if (keyring.previous.every(({ until }) => until !== undefined && until > now)) return;
    const previous = keyring.previous.map(({ secret, until = now + graceMs }) => ({ secret, until }));
    await this.#put(resource, { ...keyring, previous: previous.filter((retired) => isLive(retired, now)) });
  }

  async keys(): Promise<ResourceKey[]> {
    return [...(await this.#collection.all()).keys()];
  }

  async forget(key: ResourceKey): Promise<void> {
    if (await this.#collection.get(key)) await this.#collection.delete(key);
  }

  /** No key means any. */
  onChange(listener: (key: ResourceKey | undefined) => void): Cancel {
    return this.#collection.onChange(listener);
  }

  async #put(resource: Resource, keyring: Keyring): Promise<Keyring> {
    await this.#collection.put(keyOf(resource), keyring);
    return keyring;
  }
}
