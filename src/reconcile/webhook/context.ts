import type { Clock } from "../../core/clock.js";
import type { Logger } from "../../core/logger.js";
import type { Origin } from "../../origins/origin.js";
import type { ProviderRuntime } from "../../providers/manager.js";
import type { Keyrings } from "../../routing/keyrings.js";
import type { Store } from "../../store/store.js";
import type { Upkeep } from "./hook-upkeep.js";

export interface WebhookContext {
  origin: Origin;
  store: Store;
  keyrings: Keyrings;
  runtime: ProviderRuntime;
  /** Absent for a single run, which receives nothing and so can tell nothing of what is missing. */
  upkeep?: Upkeep;
  /** Throws a Problem where there is none. */
  publicUrl(): string;
  /** Set when nothing outlives this run. `rewrite` says what to do about values that cannot be read back. */
  stateless?: { rewrite: boolean };
  clock: Clock;
  logger: Logger;
}
