import type { Dispatcher } from "undici";
import type { Cancel, Clock } from "../../core/clock.js";
import type { ReceivedEvent } from "../../core/event.js";
import type { Json } from "../../core/json.js";
import type { ResourceKey, Subscription } from "../../resources/resource.js";
import type { References } from "../../routing/references.js";
import type { Attempt } from "../../store/deliveries.js";

export interface OutgoingDelivery {
  /** The same over all its retries. */
  id: string;
  event: ReceivedEvent;
  replay: boolean;
  /** Aborts when shutdown can wait no longer. */
  signal: AbortSignal;
}

export type SendOutcome =
  | { result: "succeeded"; attempt: Attempt }
  /** Spends an attempt and counts against the circuit breaker. */
  | { result: "retry"; attempt: Attempt; retryAfterMs?: number }
  /** This delivery can never succeed as it is, and the destination is not to blame. */
  | { result: "failed"; attempt: Attempt }
  /** The destination's rate limit: the Subscription waits, and no attempt is spent. */
  | { result: "throttled"; attempt?: Attempt; retryAfterMs: number }
  /** The destination no longer exists. The delivery waits until the spec or the sender's `identity` changes. */
  | { result: "gone"; attempt?: Attempt; message: string };

/** What would be sent, with no secret in it. */
export interface Preview {
  method: string;
  /** A URL, or words for a destination whose URL is secret. */
  target: string;
  headers: Record<string, string>;
  body: Buffer;
}

/** One Subscription's destination, with its references resolved. */
export interface Sender {
  /** A digest of the address that was resolved. */
  readonly identity: string;
  /** The longest that `send` takes. */
  readonly timeoutMs: number;
  /** Where the destination bears fewer requests in flight than the spec allows. */
  readonly maxConcurrency?: number;
  /** Never rejects. */
  send(delivery: OutgoingDelivery): Promise<SendOutcome>;
  /** What an attempt made, as it stands now. Undefined if it is gone. */
  fetchResult?(receipt: Record<string, string>): Promise<Json | undefined>;
}

export interface DestinationContext {
  subscription: Subscription;
  references: References;
  clock: Clock;
  egress: Egress;
}

export interface Destination {
  /** Throws a Problem that says what is missing. Deliveries wait meanwhile, and spend no attempts. */
  open(context: DestinationContext): Promise<Sender>;
  /** Needs no secret and no network. Throws a Problem where sending would fail with the cause `render`. */
  preview(subscription: Subscription, event: ReceivedEvent): Preview;
  /** What works but is unlikely to do what was meant. Shown as a `Warning` condition. */
  warning?(subscription: Subscription, references: References): { reason: string; message: string } | undefined;
}

/** The senders of all Subscriptions, opened on first use and again when something they read changes. */
export interface Senders {
  /** Rejects with the Problem that `open` threw. */
  get(subscription: Subscription): Promise<Sender>;
  /** Called when a Subscription's sender, or its failure to open, is out of date. */
  onStale(listener: (key: ResourceKey) => void): Cancel;
}

/** Outgoing connections, each checked at connect time on the resolved address. They follow no redirect. */
export interface Egress {
  /** `service` is the one host that may resolve to a private address. Dispatchers are shared: do not close them. */
  dispatcher(options?: { ca?: string; service?: string }): Dispatcher;
  close(): Promise<void>;
}
