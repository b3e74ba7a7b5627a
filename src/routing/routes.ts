import type { Cancel } from "../core/clock.js";
import type { ReceivedEvent } from "../core/event.js";
import type { ResourceKey, Subscription } from "../resources/resource.js";

/** Whether a Subscription takes an event, and why. */
export type Verdict =
  | { taken: true; orderKey?: string }
  | { taken: false; reason: "Source" | "EventType" | "Filter" | "FilterError"; message: string };

export interface SubscriptionRoute {
  readonly key: ResourceKey;
  readonly resource: Subscription;
  /** Tests the source, the type and the filter. It never throws. */
  judge(event: ReceivedEvent): Verdict;
}

/** The Subscriptions in force on this replica. It follows desired state in the same tick. */
export interface Routes {
  readonly loaded: boolean;
  subscription(key: ResourceKey): SubscriptionRoute | undefined;
  subscriptions(namespace?: string): SubscriptionRoute[];
  /** Those that name or select the source, at a cost that does not grow with the others. */
  subscribersOf(source: ResourceKey): readonly SubscriptionRoute[];
  /** The keys of the sources that a Subscription names or selects. */
  sourcesOf(subscription: ResourceKey): ResourceKey[];
  /** Called with the key of a Subscription that appeared, changed or went. */
  onChange(listener: (key: ResourceKey) => void): Cancel;
}

export interface DeliveryTarget {
  subscription: ResourceKey;
  orderKey?: string;
}

export interface Acceptance {
  /** For a duplicate, the id of the first. */
  id: string;
  duplicate: boolean;
}

export interface Queue {
  /** Resolves once the event and its deliveries are synced to disk, and rejects if they may not be. */
  enqueue(event: ReceivedEvent, targets: readonly DeliveryTarget[], dedupeWindowMs: number): Promise<Acceptance>;
}

/** Matches an event against the routes and queues it. Hooks and bins both come in here. */
export interface Intake {
  accept(event: ReceivedEvent, dedupeWindowMs: number): Promise<Acceptance>;
}
