import type { ResourceKey } from "../resources/resource.js";
import type { Page, PageRequest } from "./page.js";

export type DeliveryState = "pending" | "succeeded" | "failed";

export type FailureCause =
  | "dns"
  | "refused"
  | "reset"
  | "tls"
  | "timeout"
  | "network"
  /** The egress guard refused the address. */
  | "blocked"
  /** The answer was not a 2xx. */
  | "status"
  /** The payload, a header or a key could not be built from the event. */
  | "render"
  /** The Subscription or the event was deleted first. */
  | "deleted";

/** One try. Nothing here holds a secret. */
export interface Attempt {
  startedAt: number;
  durationMs: number;
  statusCode?: number;
  /** Absent on success. */
  failure?: { cause: FailureCause; message: string };
  /** `body` is absent when the event's bytes went out unchanged. Bodies are capped. */
  request?: { method: string; url: string; headers: Record<string, string>; body?: string; truncated?: boolean };
  response?: { headers: Record<string, string>; body: string; truncated?: boolean };
  /** What the destination needs in order to find what it made, such as a message's id. */
  receipt?: Record<string, string>;
  /** A probe, or a request that met a rate limit or a 410: it spent no attempt. Of several in a row the last is kept. */
  uncounted?: boolean;
}

export interface Delivery {
  id: string;
  subscription: ResourceKey;
  eventId: string;
  eventType: string;
  source: ResourceKey;
  state: DeliveryState;
  createdAt: number;
  attempts: number;
  /** Whether a replay made it. */
  replay: boolean;
  nextAttemptAt?: number;
  /** These three are of the last attempt. */
  statusCode?: number;
  durationMs?: number;
  cause?: FailureCause;
}

export interface DeliveryQuery extends PageRequest {
  subscription?: ResourceKey;
  namespace?: string;
  eventId?: string;
  state?: DeliveryState;
  /** This event type and those below it. */
  type?: string;
  since?: number;
  until?: number;
}

/** Running totals, which retention does not lower. */
export interface DeliveryCounts {
  pending: number;
  succeeded: number;
  failed: number;
  filterErrors: number;
  lastFilterError?: string;
}

export interface Backlog {
  subscription: ResourceKey;
  pending: number;
  oldestCreatedAt: number;
}

/** What happened to a resource in one minute: `ok` is accepted or succeeded, `failed` is refused or a failed attempt. */
export interface TrafficBucket {
  key: ResourceKey;
  minute: number;
  ok: number;
  failed: number;
}

export interface Deliveries {
  get(id: string): Promise<Delivery | undefined>;
  /** Oldest first. */
  attempts(id: string): Promise<Attempt[]>;
  /** Newest first. */
  list(query: DeliveryQuery): Promise<Page<Delivery>>;
  counts(subscription: ResourceKey): Promise<DeliveryCounts>;
  /** Of every Subscription that has any. */
  backlogs(): Promise<Backlog[]>;
  /** Kept for a day. `minute` is the bucket's start in epoch milliseconds. */
  traffic(query: { since: number; namespace?: string }): Promise<TrafficBucket[]>;
  /** Best effort. */
  recordFilterError(subscription: ResourceKey, message: string): void;
}
