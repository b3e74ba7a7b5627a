import type { ReceivedEvent } from "../../src/core/event.js";
import { newId } from "../../src/core/ids.js";
import type { Attempt, DeliveryState } from "../../src/store/deliveries.js";
import type { SqlStore } from "../../src/store/open-store.js";
import type { Claim, Exchange, Leased } from "../../src/store/queue.js";

export const SOURCE = "Webhook/default/in";
export const SUBSCRIPTION = "Subscription/default/out";

export function anEvent(fields: Partial<ReceivedEvent> = {}): ReceivedEvent {
  return {
    id: newId("evt"),
    source: SOURCE,
    provider: "generic",
    method: "POST",
    type: "thing.made",
    receivedAt: Date.now(),
    headers: { "content-type": "application/json" },
    query: {},
    body: Buffer.from("{}"),
    ...fields,
  };
}

export function exchange(store: SqlStore, parts: Partial<Exchange>) {
  const nothing = { settlements: [], gates: [], events: [], deliveries: [], claims: [] };
  return store.queue.exchange({ now: Date.now(), spareBytes: 1, ...nothing, ...parts });
}

interface AcceptOptions {
  to?: string[];
  orderKey?: (index: number) => string;
  dedupeWindowMs?: number;
}

/** Stores events with a delivery to each of `to`, at the time of the first. */
export async function accept(store: SqlStore, events: ReceivedEvent[], options: AcceptOptions = {}) {
  const { to = [SUBSCRIPTION], orderKey, dedupeWindowMs = 0 } = options;
  const deliveries = events.flatMap((event, index) =>
    to.map((subscription) => ({ id: newId("msg"), subscription, event, orderKey: orderKey?.(index), replay: false })),
  );
  const { duplicates } = await exchange(store, {
    now: events[0].receivedAt,
    events: events.map((event) => ({ event, dedupeWindowMs })),
    deliveries,
  });
  return { duplicates, ids: deliveries.map((delivery) => delivery.id) };
}

export async function claim(store: SqlStore, { now = Date.now(), ...fields }: Partial<Claim> & { now?: number } = {}) {
  const generous = { basis: "1", limit: 1000, maxBytes: 2 ** 30, oversize: false, concurrency: 1000, leaseMs: 600_000 };
  const { claims } = await exchange(store, { now, claims: [{ subscription: SUBSCRIPTION, ...generous, ...fields }] });
  return claims[0];
}

export function settle(store: SqlStore, taken: Leased[], state: DeliveryState, { now = Date.now(), dueAt = 0 } = {}) {
  const failure = { statusCode: 500, failure: { cause: "status", message: "answered 500" } } as const;
  const attempt: Attempt = {
    startedAt: now,
    durationMs: 3,
    ...(state === "succeeded" ? { statusCode: 200 } : failure),
  };
  const settlements = taken.map((leased) => ({ subscription: SUBSCRIPTION, leased, state, dueAt, attempt }));
  return exchange(store, { now, settlements });
}

export const idsOf = (items: { id: string }[]) => items.map((item) => item.id);

export const times = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index));
