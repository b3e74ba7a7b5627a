import type { ReceivedEvent } from "../core/event.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Attempt, DeliveryState } from "./deliveries.js";

/** Why a Subscription's deliveries wait. It lapses at the first claim with another `basis`. */
export interface Hold {
  state: "circuitOpen" | "gone";
  /** The spec and the address that it was observed with. */
  basis: string;
  message: string;
  since: number;
  probes: number;
  probeAt: number;
}

export interface NewEvent {
  event: ReceivedEvent;
  dedupeWindowMs: number;
}

export interface NewDelivery {
  id: string;
  subscription: ResourceKey;
  /** One of the same exchange, or a stored one. */
  event: ReceivedEvent;
  orderKey: string | undefined;
  replay: boolean;
}

/** A delivery that this replica alone may send, until it settles it or the lease runs out. */
export interface Leased {
  seq: number;
  lease: string;
  id: string;
  eventId: string;
  size: number;
  createdAt: number;
  attempts: number;
  replay: boolean;
  /** Its place in the rate limit's window. */
  slot: number | null;
}

/** Ends a lease. It changes nothing if the lease has passed to another, so it is safe to repeat. */
export interface Settlement {
  subscription: ResourceKey;
  leased: Leased;
  state: DeliveryState;
  /** For one that stays pending. */
  dueAt: number;
  /** Absent if nothing was sent. */
  attempt?: Attempt;
}

export interface GateChange {
  subscription: ResourceKey;
  /** Null lifts the hold, and undefined leaves it. */
  hold?: Hold | null;
  /** Nothing is sent before then. It never moves back. */
  resumeAt?: number;
}

export interface Claim {
  subscription: ResourceKey;
  basis: string;
  /** What this replica has room for. */
  limit: number;
  maxBytes: number;
  /** Whether the first may be larger than `maxBytes`, while the exchange has `spareBytes`. */
  oversize: boolean;
  /** Over all replicas. */
  concurrency: number;
  leaseMs: number;
  /** A slot counts from the answer, or from `graceMs` after the claim if it had been sent but not answered by then. */
  rate?: { count: number; perMs: number; graceMs: number };
}

export interface ClaimResult {
  /** With a hold, at most one: the probe. */
  taken: Leased[];
  hold: Hold | null;
  /** For a probe: whether no other delivery could have stood in for it. */
  alone: boolean;
  /** When more may be taken. Null if nothing waits for a time. */
  wakeAt: number | null;
  /** Leases of all replicas, these included. */
  leases: number;
}

/** One group commit. Its parts are applied in this order, all or none. */
export interface Exchange {
  now: number;
  settlements: Settlement[];
  gates: GateChange[];
  /** No two may share a source and an external id, unless the window is zero. */
  events: NewEvent[];
  deliveries: NewDelivery[];
  claims: Claim[];
  spareBytes: number;
}

export interface ExchangeResult {
  /** The id of the first, by the id of its duplicate. Neither a duplicate nor its deliveries are stored. */
  duplicates: Record<string, string>;
  /** One for each claim, in order. */
  claims: ClaimResult[];
}

/** A walk through history that ends at what existed when it began. */
export interface Scan {
  since?: number | undefined;
  until?: number | undefined;
  cursor?: string | undefined;
}

export interface ScanStep {
  /** Oldest first. */
  events: ReceivedEvent[];
  next?: string;
}

/** The dispatcher's side of the store. */
export interface DeliveryQueue {
  exchange(exchange: Exchange): Promise<ExchangeResult>;
  /** Those that are still stored, by id. */
  events(ids: readonly string[]): Promise<Map<string, ReceivedEvent>>;
  /** The Subscriptions with pending deliveries. */
  waiting(): Promise<ResourceKey[]>;
  hold(subscription: ResourceKey): Promise<Hold | null>;
  /** The events whose last finished delivery to the Subscription failed. */
  scanFailed(subscription: ResourceKey, scan: Scan): Promise<ScanStep>;
  scanEvents(sources: readonly ResourceKey[], scan: Scan): Promise<ScanStep>;
  /** Fails some pending deliveries with this as their last attempt, and says how many. Zero means that none is left. */
  abandon(subscription: ResourceKey, attempt: Attempt): Promise<number>;
}
