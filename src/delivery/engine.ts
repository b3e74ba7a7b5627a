import type { ResourceKey, Subscription } from "../resources/resource.js";
import type { Queue } from "../routing/routes.js";

/** Whether a Subscription's deliveries are flowing, as any replica sees it. */
export type Gate = { state: "flowing" } | { state: "circuitOpen" | "gone"; message: string };

export type ReplaySelection =
  | { of: "delivery"; id: string }
  /** Failed deliveries that no replay has made up for. */
  | { of: "failed"; since?: number; until?: number }
  /** Stored events that the Subscription takes as it is now, whether or not it existed then. */
  | { of: "events"; since: number; until?: number };

export interface ReplayStep {
  /** The new deliveries. */
  ids: string[];
  scanned: number;
  /** Absent once the selection is exhausted. */
  next?: string;
}

/** Stores events and gets them delivered. Every replica runs one. */
export interface DeliveryEngine extends Queue {
  start(): void;
  /** Takes no more work, waits up to `graceMs` for requests in flight, and records their outcomes. */
  stop(graceMs: number): Promise<void>;
  /** Why the dispatcher is stuck, if it is. A store that is down is not that. */
  stuck(): string | undefined;
  gate(subscription: Subscription): Promise<Gate>;
  /** One bounded step. Each replay is a new delivery with an id of its own. Throws `NotFound`. */
  replay(subscription: ResourceKey, selection: ReplaySelection, cursor?: string): Promise<ReplayStep>;
  /** For a deleted Subscription: fails what is pending, in small steps, and returns how many that was. */
  settle(subscription: ResourceKey): Promise<number>;
}
