import { randomBytes } from "node:crypto";
import { describe, expect, test } from "vitest";
import { newId } from "../../src/core/ids.js";
import { SORTED_QUEUE_ROWS } from "../../src/store/limits.js";
import { openTestStore, STORES } from "../support/stores.js";
import { TestClock } from "../support/test-clock.js";
import { accept, anEvent, claim, idsOf, SOURCE, SUBSCRIPTION, settle, times } from "./exchanges.js";

const HOUR = 3_600_000;

describe.each(STORES)("history on $name", ({ fresh }) => {
  const open = async (options = {}) => openTestStore((await fresh()).location, options);

  test("events come back exactly, whatever their bytes and text", async () => {
    const store = await open();
    const odd = "nul\0 lone\ud800 '; -- 💥";
    const events = [
      anEvent({ body: Buffer.alloc(0) }),
      anEvent({ body: randomBytes(3_000_000) }),
      anEvent({ type: odd, externalId: odd.repeat(500), aliases: [odd], attributes: { odd }, query: { [odd]: odd } }),
    ];
    await accept(store, events);
    for (const { body, ...head } of events) {
      const { body: stored, ...rest } = (await store.events.get(head.id)) ?? { body: Buffer.from("missing") };
      expect(rest).toEqual(head);
      expect(stored.equals(body)).toBe(true);
    }
    expect(await store.events.get(odd)).toBeUndefined();
    expect(await store.events.holding(SOURCE, [odd.repeat(500), odd])).toEqual(new Set([odd.repeat(500)]));
    expect((await store.deliveries.list({ type: odd, limit: 9 })).items).toHaveLength(1);
  });

  test("lists are paged newest first, and filtered", async () => {
    const store = await open();
    const types = [
      "pull_request",
      "pull_request.opened",
      "pull_request_review",
      "PULL_REQUEST.opened",
      "pullXrequest.a",
    ];
    const events = types.map((type, index) => anEvent({ type, receivedAt: 1000 * (index + 1) }));
    const ids: string[] = [];
    for (const event of events)
      ids.push((await accept(store, [event], { to: [SUBSCRIPTION, "Subscription/default-2/x"] })).ids[0]);
    await settle(store, (await claim(store, { limit: 1 })).taken, "failed");
    await settle(store, (await claim(store, { limit: 1 })).taken, "succeeded");

    const listed = async (query: object) =>
      idsOf((await store.deliveries.list({ namespace: "default", limit: 9, ...query })).items);
    expect(await listed({})).toEqual(ids.toReversed());
    expect(await listed({ type: "pull_request" })).toEqual([ids[1], ids[0]]);
    expect(await listed({ state: "failed", subscription: SUBSCRIPTION })).toEqual([ids[0]]);
    expect(await listed({ state: "succeeded" })).toEqual([ids[1]]);
    expect(await listed({ state: "pending", since: 2000, until: 4000 })).toEqual([ids[3], ids[2]]);
    expect(await listed({ eventId: events[2].id })).toEqual([ids[2]]);

    const first = await store.events.list({ source: SOURCE, limit: 3 });
    const second = await store.events.list({ source: SOURCE, limit: 2, cursor: first.next });
    expect(idsOf([...first.items, ...second.items])).toEqual(idsOf(events).toReversed());
    expect(second.next).toBeUndefined();
    await expect(store.events.list({ source: SOURCE, limit: 1, cursor: "1 or 1" })).rejects.toMatchObject({
      reason: "InvalidCursor",
    });
    expect(await store.deliveries.backlogs()).toEqual([
      { subscription: "Subscription/default-2/x", pending: 5, oldestCreatedAt: 1000 },
      { subscription: SUBSCRIPTION, pending: 3, oldestCreatedAt: 3000 },
    ]);
  });

  test("a long backlog is listed across Subscriptions as a short one is", async () => {
    const store = await open();
    const to = [SUBSCRIPTION, ...times(9, (n) => `Subscription/default/other-${n}`)];
    const events = times(SORTED_QUEUE_ROWS / to.length + 1, () => anEvent());
    const { ids } = await accept(store, events, { to });
    const { ids: finished } = await accept(store, [anEvent()]);
    await settle(store, (await claim(store)).taken.slice(-1), "succeeded");
    const pending = async (query: object) =>
      idsOf((await store.deliveries.list({ state: "pending", limit: 20, ...query })).items);
    expect(await pending({})).toEqual(ids.slice(-20).reverse());
    expect(await pending({ eventId: events[0].id })).toEqual(ids.slice(0, to.length).reverse());
    expect(await store.deliveries.get(finished[0])).toMatchObject({ state: "succeeded" });
  });

  test("following starts at now, and activity names what changed", async () => {
    const store = await open();
    await accept(store, [anEvent()]);
    const start = await store.events.follow(SOURCE, { limit: 9 });
    const before = await store.activity.changedSince(undefined);
    expect(before.keys.sort()).toEqual([SUBSCRIPTION, SOURCE]);
    const events = times(2, () => anEvent());
    await accept(store, events, { to: [] });
    const next = await store.events.follow(SOURCE, { limit: 9, cursor: start.cursor });
    expect(next.items.map((item) => item.event)).toEqual(events);
    expect((await store.events.follow(SOURCE, { limit: 9, cursor: next.cursor })).items).toEqual([]);
    const after = await store.activity.changedSince(before.cursor);
    expect(after.keys).toEqual([SOURCE]);
    expect((await store.activity.changedSince(after.cursor)).keys).toEqual([]);
  });

  test("a flood of refusals keeps the newest hundred and counts them all", async () => {
    const store = await open();
    const refusals = times(1000, () => ({
      id: newId("ref"),
      source: SOURCE,
      time: Date.now(),
      statusCode: 401,
      reason: "BadSignature",
      message: "no\0",
    }));
    for (const half of [refusals.slice(0, 950), refusals.slice(950)]) {
      for (const refusal of half) store.events.recordRefusal(refusal);
      store.deliveries.recordFilterError(SUBSCRIPTION, "no such key");
      await store.events.refusals(SOURCE, 1);
    }
    expect(await store.events.refusals(SOURCE, 500)).toEqual(refusals.slice(-100).reverse());
    const traffic = await store.deliveries.traffic({ since: 0, namespace: "default" });
    expect(traffic.reduce((sum, bucket) => sum + bucket.failed, 0)).toBe(1000);
    expect(await store.deliveries.traffic({ since: 0, namespace: "def" })).toEqual([]);
    expect(await store.deliveries.counts(SUBSCRIPTION)).toMatchObject({
      filterErrors: 2,
      lastFilterError: "no such key",
    });
  });

  test("records are written together, heard of, and expire", async () => {
    const clock = new TestClock();
    const store = await open({ clock });
    const notes = store.records.collection<object>("notes");
    const heard: unknown[] = [];
    store.records.collection("notes").onChange((...change) => heard.push(change));
    await notes.put("a", { text: "\0" }, { expiresAt: clock.now() + HOUR });
    await notes.put("b", {});
    expect(heard).toEqual([
      ["a", true],
      ["b", true],
    ]);
    await notes.write(new Map([["b", undefined], ...times(600, (n) => [`n${n}`, { n }] as const)]));
    expect(await notes.get("a")).toEqual({ text: "\0" });
    expect(await store.records.collection("others").get("a")).toBeUndefined();
    clock.advance(HOUR);
    expect((await notes.all()).size).toBe(600);
  });

  test("retention drops what is old and finished, but neither what is pending nor a longer dedupe window", async () => {
    const clock = new TestClock();
    const store = await open({ clock, retentionMs: HOUR });
    const waiting = times(300, () => anEvent());
    await accept(store, waiting, { to: ["Subscription/default/paused"] });
    const done = times(600, (n) => anEvent({ externalId: `id-${n}` }));
    const { ids } = await accept(store, done, { dedupeWindowMs: 10 * HOUR });
    const [late, ...prompt] = (await claim(store)).taken;
    await settle(store, prompt, "succeeded");
    await settle(store, [late], "failed", { now: clock.now() + 1.5 * HOUR });

    clock.advance(2 * HOUR);
    await expect.poll(async () => (await store.events.list({ source: SOURCE, limit: 1000 })).items.length).toBe(301);
    expect(idsOf((await store.deliveries.list({ subscription: SUBSCRIPTION, limit: 9 })).items)).toEqual([ids[0]]);
    expect(await store.deliveries.attempts(ids[0])).toHaveLength(1);
    expect((await claim(store, { subscription: "Subscription/default/paused" })).taken).toHaveLength(300);
    expect(await store.deliveries.counts(SUBSCRIPTION)).toMatchObject({ succeeded: 599, failed: 1 });
    const repeat = anEvent({ externalId: "id-7", receivedAt: clock.now() });
    expect((await accept(store, [repeat], { dedupeWindowMs: 10 * HOUR })).duplicates).toEqual({
      [repeat.id]: done[7].id,
    });

    clock.advance(9 * HOUR);
    await expect.poll(async () => (await store.events.holding(SOURCE, ["id-0", "id-599"])).size).toBe(0);
  });

  test("a read-only store reads beside the writer, refuses writes, and takes a missing store as empty", async () => {
    const { location } = await fresh();
    expect(await (await openTestStore(location, { readOnly: true })).records.collection("c").all()).toEqual(new Map());
    await (await openTestStore(location)).records.collection("c").put("k", 1);
    const reading = (await openTestStore(location, { readOnly: true })).records.collection("c");
    expect(await reading.get("k")).toBe(1);
    await expect(reading.put("k", 2)).rejects.toThrow(/read-?only/);
  });
});
