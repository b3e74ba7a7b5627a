import { isDeepStrictEqual } from "node:util";
import { KeyedLock } from "../core/keyed-lock.js";
import type { Origin } from "../origins/origin.js";
import { keyOf, type Resource, type StatusOf } from "../resources/resource.js";

type Status = StatusOf<Resource>;

/** The fields that differ, with undefined for one that went. */
export function statusChanges(before: Status, after: Status): Status {
  const old = new Map(Object.entries(before));
  const gone = [...old.keys()].filter((field) => !(field in after)).map((field) => [field, undefined]);
  const changed = Object.entries(after).filter(([field, value]) => !isDeepStrictEqual(value, old.get(field)));
  return Object.fromEntries([...gone, ...changed]);
}

/** Passes and history both change a status. Each lays its own fields over the newest, so neither undoes the other. */
export class StatusWriter {
  readonly #origin: Origin;
  readonly #lock = new KeyedLock();

  constructor(origin: Origin) {
    this.#origin = origin;
  }

  /** Writes nothing when nothing would change, and says whether it wrote. */
  merge(resource: Resource, changes: Status): Promise<boolean> {
    return this.#lock.run(keyOf(resource), async () => {
      const { namespace, name, uid } = resource.metadata;
      const newest = this.#origin.get(resource.kind, namespace, name);
      if (newest?.metadata.uid !== uid) return false;
      // Through JSON, so that undefined members compare as they will be read back.
      const status: Status = JSON.parse(
        JSON.stringify({ ...newest.status, ...changes, revision: this.#origin.revision }),
      );
      if (isDeepStrictEqual(status, newest.status)) return false;
      await this.#origin.writeStatus(newest, status);
      return true;
    });
  }
}
