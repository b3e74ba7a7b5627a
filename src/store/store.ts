import type { Cancel } from "../core/clock.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Bins } from "./bins/bins.js";
import type { Deliveries } from "./deliveries.js";
import type { Events } from "./events.js";
import type { Records } from "./records.js";

export interface Leadership {
  /** Stands for election until the store closes. The listener hears of a loss before anyone else can win. */
  campaign(listener: (leading: boolean) => void): void;
  /** Gives the lease up, so that another replica need not wait for it to run out. */
  resign(): Promise<void>;
}

/** Which resources have new history, whichever replica wrote it. */
export interface Activity {
  /** Keys with activity since the call that returned `cursor`. It may repeat a key, and never misses one. */
  changedSince(cursor: string | undefined): Promise<{ keys: ResourceKey[]; cursor: string }>;
  /** Marks activity that the store does not see by itself. */
  touch(key: ResourceKey): void;
  /** Called soon after an event or a captured request is stored by any replica. A hint: pair it with a slow poll. */
  onArrival(listener: (key: string) => void): Cancel;
  announceArrival(key: string): void;
}

/** Everything durable. A write has reached the disk when its promise resolves. */
export interface Store {
  /** Whether other replicas may be using it. */
  readonly shared: boolean;
  readonly records: Records;
  readonly events: Events;
  readonly deliveries: Deliveries;
  readonly bins: Bins;
  readonly activity: Activity;
  readonly leadership: Leadership;
  /** Rejects, with the cause, while the store cannot be used. */
  check(): Promise<void>;
  close(): Promise<void>;
}
