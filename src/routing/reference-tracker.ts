import type { Cancel } from "../core/clock.js";
import type { DesiredState } from "../origins/origin.js";
import { keyOf, type Resource, type ResourceKey } from "../resources/resource.js";
import type { Keyrings } from "./keyrings.js";
import { keyringDependency, NamespaceReferences } from "./namespace-references.js";
import type { References } from "./references.js";

/** Gives each part that builds something from Secrets a tracker of its own. */
export interface ReferenceSource {
  /** `onStale` hears the key of a resource once something that it read has changed. A change of the resource itself is not that. */
  track(onStale: (key: ResourceKey) => void): ReferenceTracker;
  /** For a read that nothing is kept from. */
  untracked(resource: Resource): References;
}

export function createReferenceSource(state: DesiredState, keyrings: Keyrings): ReferenceSource {
  return {
    track: (onStale) => new ReferenceTracker(state, keyrings, onStale),
    untracked: (resource) => new NamespaceReferences(resource, { state, keyrings }),
  };
}

/** Remembers who read what. */
export class ReferenceTracker {
  readonly #state: DesiredState;
  readonly #keyrings: Keyrings;
  readonly #onStale: (key: ResourceKey) => void;
  readonly #readers = new Map<string, Set<ResourceKey>>();
  readonly #reads = new Map<ResourceKey, Set<string>>();
  readonly #subscriptions: Cancel[];

  constructor(state: DesiredState, keyrings: Keyrings, onStale: (key: ResourceKey) => void) {
    this.#state = state;
    this.#keyrings = keyrings;
    this.#onStale = onStale;
    this.#subscriptions = [
      state.onChange((key) => this.#changed(key)),
      keyrings.onChange((key) => {
        for (const owner of key === undefined ? [...this.#reads.keys()] : [key])
          this.#changed(keyringDependency(owner));
      }),
    ];
  }

  /** Starts the resource's reads afresh. */
  for(resource: Resource): References {
    const key = keyOf(resource);
    this.forget(key);
    const reads = new Set<string>();
    const onRead = (dependency: string): void => {
      // A build that was superseded may still be reading.
      if (this.#reads.get(key) !== reads) return;
      reads.add(dependency);
      this.#readers.set(dependency, (this.#readers.get(dependency) ?? new Set<ResourceKey>()).add(key));
    };
    this.#reads.set(key, reads);
    return new NamespaceReferences(resource, { state: this.#state, keyrings: this.#keyrings, onRead });
  }

  forget(key: ResourceKey): void {
    for (const dependency of this.#reads.get(key) ?? []) {
      const readers = this.#readers.get(dependency);
      readers?.delete(key);
      if (readers?.size === 0) this.#readers.delete(dependency);
    }
    this.#reads.delete(key);
  }

  close(): void {
    for (const cancel of this.#subscriptions) cancel();
  }

  #changed(dependency: string): void {
    for (const reader of [...(this.#readers.get(dependency) ?? [])]) this.#onStale(reader);
  }
}
