import { expect, test, vi } from "vitest";
import { silentLogger } from "../../src/core/logger.js";
import { noTelemetry } from "../../src/core/telemetry.js";
import type { OutgoingDelivery, SendOutcome } from "../../src/delivery/destinations/destination.js";
import { createEngine } from "../../src/delivery/dispatch/create-engine.js";
import { IN_FLIGHT, LEASE_MARGIN_MS, WAITING } from "../../src/delivery/dispatch/limits.js";
import { ROWS_PER_STEP } from "../../src/store/limits.js";
import { accept, anEvent, SUBSCRIPTION, times } from "../store/exchanges.js";
import { cleanUpLater } from "../support/cleanup.js";
import { openTestStore } from "../support/stores.js";
import { TestClock } from "../support/test-clock.js";

const attempt = { startedAt: 0, durationMs: 1 };

/** The engine alone, for what no real destination can be made to do. A Subscription not in `deleted` sends through `send`. */
async function start(send: (delivery: OutgoingDelivery, name: string) => Promise<SendOutcome>) {
  const clock = new TestClock();
  const store = await openTestStore({ memory: true }, { clock });
  const spec = { concurrency: 1024, retry: { schedule: [] } };
  const quiet = () => () => {};
  const deleted = new Set<string>();
  const subscription = (name: string) => (deleted.has(name) ? undefined : { resource: { metadata: { name }, spec } });
  const routes = { onChange: quiet, subscription };
  const senders = {
    onStale: quiet,
    get: async ({ metadata }) => ({ identity: "", timeoutMs: 1000, send: (delivery) => send(delivery, metadata.name) }),
  };
  const engine = createEngine({ store, routes, senders, clock, logger: silentLogger, telemetry: noTelemetry });
  engine.start();
  cleanUpLater(() => engine.stop(0));
  const enqueue = (body: Buffer = Buffer.from("{}"), subscription = SUBSCRIPTION) =>
    engine.enqueue(anEvent({ body }), [{ subscription }], 0);
  return { engine, store, clock, enqueue, deleted };
}

test("a destination's own rate limit pauses the whole Subscription, and spends no attempt", async () => {
  const sentAt: number[] = [];
  const { store, clock, enqueue } = await start(async () =>
    sentAt.push(clock.now()) === 1
      ? { result: "throttled", attempt, retryAfterMs: 3_600_000 }
      : { result: "succeeded", attempt },
  );
  await enqueue();
  await expect.poll(() => sentAt).toHaveLength(1);
  await enqueue();
  clock.advance(3_600_000);
  const done = { state: "succeeded", attempts: 1 };
  await expect.poll(async () => (await store.deliveries.list({ limit: 9 })).items).toMatchObject([done, done]);
  expect(sentAt[1] - sentAt[0]).toBeGreaterThanOrEqual(3_600_000);
});

test("destinations that hang hold a bounded number of bytes, and leave room for one that works", async () => {
  let [held, delivered] = [0, 0];
  const { enqueue } = await start(({ event, signal }, name) => {
    if (name === SUBSCRIPTION) {
      delivered += 1;
      return Promise.resolve({ result: "succeeded", attempt });
    }
    held += event.body.length;
    return new Promise((resolve) => signal.addEventListener("abort", () => resolve({ result: "retry", attempt })));
  });
  const megabyte = Buffer.alloc(2 ** 20);
  for (let n = 0; n < 90; n++) await enqueue(megabyte, `Subscription/default/hanging-${Math.floor(n / 30)}`);
  await Promise.all(times(200, () => enqueue()));
  await expect.poll(() => delivered).toBe(200);
  expect(held).toBeGreaterThan(IN_FLIGHT.bytes / 2);
  expect(held).toBeLessThanOrEqual(IN_FLIGHT.bytes + megabyte.length);
});

test("intake that outruns the store is refused at once, and what was taken is stored", async () => {
  const { store, enqueue } = await start(async () => ({ result: "succeeded", attempt }));
  const body = Buffer.alloc(WAITING.bytes / 8);
  const answers = await Promise.allSettled(times(12, () => enqueue(body)));
  expect(answers.slice(9)).toMatchObject(times(3, () => ({ reason: { reason: "Overloaded" } })));
  await expect.poll(() => store.deliveries.counts(SUBSCRIPTION)).toMatchObject({ pending: 0, succeeded: 9 });
});

test("a request that outlasts its timeout by minutes shows as stuck", async () => {
  let finish: ((outcome: SendOutcome) => void) | undefined;
  const { engine, enqueue } = await start(
    () =>
      new Promise((resolve) => {
        finish = resolve;
      }),
  );
  await enqueue();
  await expect.poll(() => finish).toBeDefined();
  expect(engine.stuck()).toBeUndefined();
  const later = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 180_000);
  const reason = engine.stuck();
  later.mockRestore();
  expect(reason).toContain(SUBSCRIPTION);
  finish?.({ result: "succeeded", attempt });
});

test("an event that takes longer to read than a lease allows is sent under a longer lease", async () => {
  const { store, enqueue } = await start(async () => ({ result: "succeeded", attempt }));
  const [now, read] = [performance.now.bind(performance), store.queue.events.bind(store.queue)];
  let spent = 0;
  const time = vi.spyOn(performance, "now").mockImplementation(() => now() + spent);
  cleanUpLater(() => time.mockRestore());
  // A shared store, far away.
  Object.assign(store, { shared: true });
  store.queue.events = (ids) => {
    spent += LEASE_MARGIN_MS;
    return read(ids);
  };
  await accept(store, [anEvent()]);
  await enqueue();
  await expect.poll(() => store.deliveries.counts(SUBSCRIPTION)).toMatchObject({ pending: 0, succeeded: 2 });
});

test("a delivery that is stored just after its Subscription was deleted fails with the rest", async () => {
  const { engine, store, clock, enqueue, deleted } = await start(async () => ({ result: "succeeded", attempt }));
  deleted.add(SUBSCRIPTION);
  await engine.settle(SUBSCRIPTION);
  await enqueue();
  clock.advance(60_000);
  await expect.poll(() => store.deliveries.counts(SUBSCRIPTION)).toMatchObject({ pending: 0, failed: 1 });
});

test("a Subscription that comes back while its old queue is being failed keeps its new deliveries", async () => {
  const { engine, store, clock, enqueue, deleted } = await start(async () => ({
    result: "throttled",
    retryAfterMs: 1e7,
  }));
  deleted.add(SUBSCRIPTION);
  await Promise.all(times(3 * ROWS_PER_STEP, () => enqueue()));
  const abandon = store.queue.abandon.bind(store.queue);
  let eventId: string | undefined;
  store.queue.abandon = async (...step) => {
    const count = await abandon(...step);
    if (deleted.delete(SUBSCRIPTION)) eventId = (await enqueue()).id;
    return count;
  };
  await engine.settle(SUBSCRIPTION);
  clock.advance(60_000);
  await enqueue();
  expect((await store.deliveries.list({ eventId, limit: 1 })).items).toMatchObject([{ eventId, state: "pending" }]);
});
