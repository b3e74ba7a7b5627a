import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openTestStore, STORES } from "../support/stores.js";
import { accept, anEvent, claim, exchange, idsOf, SUBSCRIPTION, settle, times } from "./exchanges.js";

describe.each(STORES)("the queue on $name", ({ fresh }) => {
  const open = async () => openTestStore((await fresh()).location);

  test("a delivery is leased once, waits for its retry, and keeps every attempt", async () => {
    const store = await open();
    const { ids } = await accept(store, [anEvent()]);
    const first = await claim(store);
    expect(idsOf(first.taken)).toEqual(ids);
    expect(await claim(store)).toMatchObject({ taken: [], leases: 1, wakeAt: null });

    const dueAt = Date.now() + 3_600_000;
    await settle(store, first.taken, "pending", { dueAt });
    expect(await claim(store)).toMatchObject({ taken: [], leases: 0, wakeAt: dueAt });
    expect(await store.deliveries.get(ids[0])).toMatchObject({
      state: "pending",
      attempts: 1,
      nextAttemptAt: dueAt,
      cause: "status",
    });

    const second = await claim(store, { now: dueAt });
    await settle(store, first.taken, "failed");
    await settle(store, second.taken, "succeeded");
    await settle(store, second.taken, "succeeded");
    expect(await store.deliveries.get(ids[0])).toMatchObject({ state: "succeeded", attempts: 2, cause: undefined });
    expect((await store.deliveries.attempts(ids[0])).map((attempt) => attempt.statusCode)).toEqual([500, 200]);
    expect(await store.deliveries.counts(SUBSCRIPTION)).toEqual({
      pending: 0,
      succeeded: 1,
      failed: 0,
      filterErrors: 0,
    });
  });

  test("uncounted attempts spend nothing, and only the last of a run is kept", async () => {
    const store = await open();
    const { ids } = await accept(store, [anEvent()]);
    for (const statusCode of [429, 503]) {
      const [leased] = (await claim(store)).taken;
      const attempt = { startedAt: 1, durationMs: 1.5, statusCode, uncounted: true };
      await exchange(store, {
        settlements: [{ subscription: SUBSCRIPTION, leased, state: "pending", dueAt: 0, attempt }],
      });
    }
    await settle(store, (await claim(store)).taken, "succeeded");
    expect((await store.deliveries.attempts(ids[0])).map((attempt) => attempt.statusCode)).toEqual([503, 200]);
    expect((await store.deliveries.get(ids[0]))?.attempts).toBe(1);
  });

  test("whatever is accepted, retried and finished, exactly the head of each key is on offer", async () => {
    const store = await open();
    const key = fc.constantFrom("a", "b", "", "nul\0", "\ud800", "\ud801", "long".repeat(2000));
    const step = fc.record({
      keys: fc.array(key, { maxLength: 6 }),
      state: fc.constantFrom("pending", "succeeded", "failed"),
    });
    const waiting: { id: string; key: string }[] = [];
    for (const { keys, state } of fc.sample(step, { seed: 8, numRuns: 60 })) {
      if (keys.length > 0) {
        const { ids } = await accept(
          store,
          keys.map(() => anEvent()),
          { orderKey: (index) => keys[index] },
        );
        waiting.push(...ids.map((id, index) => ({ id, key: keys[index] })));
      }
      const heads = waiting.filter((one) => waiting.find((other) => other.key === one.key) === one);
      const { taken } = await claim(store);
      expect(idsOf(taken).sort()).toEqual(idsOf(heads).sort());
      await settle(store, taken, state);
      if (state !== "pending") for (const head of heads) waiting.splice(waiting.indexOf(head), 1);
    }
    expect((await store.deliveries.counts(SUBSCRIPTION)).pending).toBe(waiting.length);
  });

  test("a claim keeps within the concurrency and the bytes allowed", async () => {
    const store = await open();
    await accept(
      store,
      times(10, () => anEvent({ body: Buffer.alloc(1000) })),
    );
    expect((await claim(store, { maxBytes: 2500 })).taken).toHaveLength(2);
    expect((await claim(store, { maxBytes: 999 })).taken).toHaveLength(0);
    expect((await claim(store, { maxBytes: 999, oversize: true })).taken).toHaveLength(1);
    expect((await claim(store, { concurrency: 5 })).taken).toHaveLength(2);
    expect((await claim(store, { concurrency: 1 })).taken).toHaveLength(0);
  });

  test("a rate limit slides, counts from the answer, and outlives a restart", async () => {
    const { location } = await fresh();
    let store = await openTestStore(location);
    const now = Date.now();
    await accept(
      store,
      times(9, () => anEvent({ receivedAt: now })),
    );
    const rate = { count: 3, perMs: 10_000, graceMs: 1000 };
    const send = async (at: number, limit = 100) => {
      const result = await claim(store, { now: now + at, rate, limit });
      await settle(store, result.taken, "succeeded", { now: now + at + 100 });
      return result;
    };
    expect((await send(0, 1)).taken).toHaveLength(1);
    expect((await send(6000)).taken).toHaveLength(2);
    await store.close();
    store = await openTestStore(location);
    expect(await send(10_099)).toMatchObject({ taken: [], wakeAt: now + 10_100 });
    expect(await send(10_100)).toMatchObject({ taken: [expect.anything()], wakeAt: now + 16_100 });
    expect((await send(16_100)).taken).toHaveLength(2);
    expect((await send(99_000)).taken).toHaveLength(3);
  });

  test("a request that a slow store kept from starting in time still has a whole window to itself", async () => {
    const store = await open();
    const now = Date.now();
    await accept(store, [anEvent({ receivedAt: now }), anEvent()]);
    const rate = { count: 1, perMs: 1000, graceMs: 250 };
    await settle(store, (await claim(store, { now, rate })).taken, "succeeded", { now: now + 600 });
    expect(await claim(store, { now: now + 1599, rate })).toMatchObject({ taken: [], wakeAt: now + 1600 });
  });

  test("an open circuit lets one probe out at its time, from either end in turn, until the basis changes", async () => {
    const store = await open();
    const { ids } = await accept(
      store,
      times(3, () => anEvent()),
    );
    const probeAt = Date.now() + 3_600_000;
    const hold = { state: "circuitOpen", basis: "1", message: "down \0", since: 1, probes: 0, probeAt } as const;
    await exchange(store, { gates: [{ subscription: SUBSCRIPTION, hold }] });
    expect(await claim(store)).toMatchObject({ taken: [], wakeAt: probeAt });
    const probe = await claim(store, { now: probeAt });
    expect(probe).toMatchObject({ taken: [{ id: ids[0] }], alone: false });
    expect((await claim(store, { now: probeAt })).taken).toEqual([]);
    await settle(store, probe.taken, "pending");
    await exchange(store, { gates: [{ subscription: SUBSCRIPTION, hold: { ...hold, probes: 1 } }] });
    expect(idsOf((await claim(store, { now: probeAt })).taken)).toEqual([ids[2]]);
    expect(await claim(store, { basis: "2" })).toMatchObject({ hold: null, taken: [{ id: ids[0] }, { id: ids[1] }] });
    expect(await store.queue.hold(SUBSCRIPTION)).toBeNull();
  });

  test("a probe from the newest end falls back on the oldest when all the newest wait behind it", async () => {
    const store = await open();
    const events = times(300, () => anEvent());
    const { ids } = await accept(store, events, { orderKey: () => "one" });
    const hold = { state: "circuitOpen", basis: "1", message: "down", since: 1, probes: 1, probeAt: 1 } as const;
    await exchange(store, { gates: [{ subscription: SUBSCRIPTION, hold }] });
    expect(await claim(store)).toMatchObject({ taken: [{ id: ids[0] }], alone: true });
  });

  test("a repeat inside the window is stored neither as an event nor as a delivery", async () => {
    const store = await open();
    const receivedAt = Date.now();
    const at = (offset: number, source?: string) =>
      anEvent({ externalId: "x\0", receivedAt: receivedAt + offset, ...(source && { source }) });
    const [first, repeat, elsewhere, late] = [at(0), at(999), at(1, "Webhook/default/other"), at(1000)];
    await accept(store, [first], { dedupeWindowMs: 1000 });
    expect((await accept(store, [repeat, elsewhere], { dedupeWindowMs: 1000 })).duplicates).toEqual({
      [repeat.id]: first.id,
    });
    expect((await accept(store, [late], { dedupeWindowMs: 1000 })).duplicates).toEqual({});
    expect((await accept(store, [at(1001), at(1001)], { dedupeWindowMs: 0 })).duplicates).toEqual({});
    expect(await store.events.get(repeat.id)).toBeUndefined();
    expect((await store.deliveries.counts(SUBSCRIPTION)).pending).toBe(5);
  });

  test("a scan of failures skips those made up for, and ends although its replays fail too", async () => {
    const store = await open();
    const events = times(300, () => anEvent());
    await accept(store, events);
    await settle(store, (await claim(store)).taken, "failed");
    const replay = async (some: typeof events, state: "failed" | "succeeded") => {
      const deliveries = some.map((event) => ({
        id: `msg_${state}_${event.id}`,
        subscription: SUBSCRIPTION,
        event,
        orderKey: undefined,
        replay: true,
      }));
      await exchange(store, { deliveries });
      await settle(store, (await claim(store)).taken, state);
    };
    await replay(events.slice(0, 10), "succeeded");
    const first = await store.queue.scanFailed(SUBSCRIPTION, {});
    await replay(first.events, "failed");
    const second = await store.queue.scanFailed(SUBSCRIPTION, { cursor: first.next });
    expect(idsOf([...first.events, ...second.events])).toEqual(idsOf(events.slice(10)));
    expect(second.next).toBeUndefined();
  });
});
