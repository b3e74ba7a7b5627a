import type { Cancel } from "../../core/clock.js";
import type { ExchangeResult } from "../queue.js";
import type { Leadership } from "../store.js";
import type { Batch } from "./batch.js";
import type { Database } from "./tables.js";

export interface Signal {
  topic: "activity" | "arrival" | `records/${string}`;
  /** None means that any may have changed. */
  keys: readonly string[];
}

/** What replicas tell each other. None hears itself. */
export interface Signals {
  /** Inside a transaction they go out if and when it commits. */
  publish(db: Database, signals: readonly Signal[]): Promise<void>;
  onSignal(listener: (signal: Signal) => void): Cancel;
  /** Called after a time in which signals may have been missed. */
  onGap(listener: () => void): Cancel;
}

/** All that differs between the databases. */
export interface Backend {
  readonly db: Database;
  /** Absent where there is only one process. */
  readonly signals?: Signals;
  readonly leadership: Leadership;
  exchange(batch: Batch, signals: readonly Signal[]): Promise<ExchangeResult>;
  /** One step of giving freed space back. Says whether there is more. */
  reclaim(): Promise<boolean>;
  check(): Promise<void>;
  /** Why it will never work again without a restart, if so. */
  broken(): string | undefined;
  close(): Promise<void>;
}
