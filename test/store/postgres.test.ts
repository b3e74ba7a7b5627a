import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { expect, test } from "vitest";
import { cleanUpLater } from "../support/cleanup.js";
import { freePort } from "../support/http-server.js";
import { POSTGRES_PASSWORD, queryPostgres } from "../support/postgres.js";
import { openTestStore, POSTGRES, sharedPostgres } from "../support/stores.js";
import { accept, anEvent, claim, exchange, idsOf, SOURCE, SUBSCRIPTION, settle, times } from "./exchanges.js";

async function openPair() {
  const { location } = await POSTGRES.fresh();
  const [one, other] = await Promise.all([openTestStore(location), openTestStore(location)]);
  return { one, other, url: location.databaseUrl };
}

/** A way to the database that can go silent, as a lost network does: nothing is answered and nothing is closed. */
async function startLink(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const port = Number(url.port);
  const sockets = new Set<Socket>();
  let silent = false;
  const server = createServer((near) => {
    sockets.add(near.on("error", () => {}));
    if (silent) return;
    const far = connect(port, "127.0.0.1").on("error", () => {});
    sockets.add(far);
    near.pipe(far).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  cleanUpLater(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  url.port = String((server.address() as AddressInfo).port);
  const cut = (value: boolean) => {
    silent = value;
    if (silent) for (const socket of sockets) socket.unpipe().resume();
  };
  return { databaseUrl: url.href, cut };
}

/** From all tables and indexes, once the statistics have caught up with the number of events stored. */
async function rowsRead(databaseUrl: string, events: number) {
  const read = async () => {
    const [row] = await queryPostgres(
      databaseUrl,
      `select
      (select sum(n_tup_ins) from pg_stat_user_tables where relname = 'events')::int as events,
      (select sum(seq_tup_read) from pg_stat_user_tables)::int + (select sum(idx_tup_read) from pg_stat_user_indexes)::int as rows`,
    );
    return row;
  };
  await expect.poll(read).toMatchObject({ events });
  return (await read()).rows;
}

test("replicas that start together hear of each other's records, activity and arrivals", async () => {
  const { one, other } = await openPair();
  const [changes, arrivals] = [[] as unknown[], [] as string[]];
  other.records.collection("c").onChange((key, own) => changes.push([key, own]));
  other.activity.onArrival((key) => arrivals.push(key));
  const { cursor } = await other.activity.changedSince(undefined);
  const keys = times(500, (n) => `key-${n}`.padEnd(100, "é"));
  await one.records.collection("c").write(new Map(keys.map((key) => [key, 1])));
  await accept(one, [anEvent()]);
  one.activity.touch("CaptureToken/default/bin");
  await expect
    .poll(async () => (await other.activity.changedSince(cursor)).keys.sort())
    .toEqual(["CaptureToken/default/bin", SUBSCRIPTION, SOURCE]);
  expect(changes).toEqual(keys.sort().map((key) => [key, false]));
  expect(arrivals).toEqual([SOURCE]);
});

test("following misses nothing while two replicas write", async () => {
  const { one, other } = await openPair();
  const events = times(200, () => anEvent());
  let { cursor } = await one.events.follow(SOURCE, { limit: 50 });
  const writing = Promise.all(
    [one, other].map(async (store, half) => {
      for (const event of events.slice(100 * half, 100 * half + 100)) await accept(store, [event]);
    }),
  );
  const followed: string[] = [];
  const read = async () => {
    const page = await one.events.follow(SOURCE, { limit: 50, cursor });
    cursor = page.cursor;
    return followed.push(...page.items.map((item) => item.event.id));
  };
  await expect.poll(read, { interval: 1 }).toBe(200);
  await writing;
  expect(followed.sort()).toEqual(idsOf(events));
});

test("a lease runs out by the database's clock alone, and its old holder can settle nothing", async () => {
  const { one, other } = await openPair();
  const { ids } = await accept(
    one,
    times(2, () => anEvent()),
  );
  await claim(one, { limit: 1 });
  const brief = await claim(one, { leaseMs: 50 });
  await expect.poll(async () => idsOf((await claim(other, { now: Date.now() + 1e10 })).taken)).toEqual([ids[1]]);
  await settle(one, brief.taken, "succeeded");
  expect(await one.deliveries.counts(SUBSCRIPTION)).toMatchObject({ pending: 2, succeeded: 0 });
});

test("a replica that is cut off fails its writes, stops leading before another starts, and comes back", async () => {
  const { location } = await POSTGRES.fresh();
  const link = await startLink(location.databaseUrl);
  const [cutOff, other] = [await openTestStore({ databaseUrl: link.databaseUrl }), await openTestStore(location)];
  const [terms, changes] = [[] as string[], [] as unknown[]];
  cutOff.leadership.campaign((leading) => terms.push(`first ${leading}`));
  await expect.poll(() => terms).toEqual(["first true"]);
  other.leadership.campaign((leading) => terms.push(`second ${leading}`));
  cutOff.records.collection("c").onChange((key) => changes.push(key));
  await accept(cutOff, [anEvent()]);

  link.cut(true);
  const reading = cutOff.records
    .collection("c")
    .all()
    .catch((error) => error.message);
  await expect(accept(cutOff, [anEvent()])).rejects.toMatchObject({ reason: "StoreUnavailable" });
  // It ends with the others, not at its own timeout of half a minute.
  expect(await reading).toMatch(/Connection terminated/);
  await expect.poll(() => terms).toEqual(["first true", "first false", "second true"]);
  link.cut(false);
  await expect.poll(() => changes).toEqual([undefined]);
  await accept(cutOff, [anEvent()]);
  await other.leadership.resign();
  await expect.poll(() => terms.slice(3)).toEqual(["second false", "first true"]);
});

test("no error shows the password", async () => {
  const { port } = await sharedPostgres();
  const failures = [
    [`postgres://hookwright:${POSTGRES_PASSWORD}x@127.0.0.1:${port}/postgres`, /password authentication failed/],
    [`postgres://hookwright:${POSTGRES_PASSWORD}@127.0.0.1:${port}/absent`, /"absent" does not exist/],
    [`postgres://hookwright:${POSTGRES_PASSWORD}@127.0.0.1:${await freePort()}/db`, /ECONNREFUSED/],
    [`postgres://hookwright:${POSTGRES_PASSWORD}#@127.0.0.1/db`, /percent-encoded/],
    [`postgres://127.0.0.1:1/${POSTGRES_PASSWORD}@127.0.0.1/db`, /percent-encoded/],
    [`host=127.0.0.1 password=${POSTGRES_PASSWORD}`, /not a PostgreSQL URL/],
  ] as const;
  for (const [databaseUrl, cause] of failures) {
    const error = await openTestStore({ databaseUrl }).catch((thrown) => thrown);
    expect(error.message).toMatch(cause);
    expect(error.message).not.toContain(POSTGRES_PASSWORD);
  }
});

test("plans made on an empty queue read no more once there is a backlog", async () => {
  const { location } = await POSTGRES.fresh();
  const store = await openTestStore(location);
  const cycle = async () => {
    await accept(
      store,
      times(5, () => anEvent()),
      { orderKey: () => crypto.randomUUID() },
    );
    await settle(
      store,
      (await claim(store, { limit: 5, rate: { count: 1e5, perMs: 1000, graceMs: 0 } })).taken,
      "succeeded",
    );
  };
  await cycle();
  await queryPostgres(location.databaseUrl, "vacuum analyze");
  for (let part = 0; part < 3; part++)
    await accept(
      store,
      times(1000, () => anEvent()),
      { orderKey: (n) => `${part}-${n % 500}` },
    );
  for (let round = 0; round < 20; round++) await cycle();
  await store.close();
  expect(await rowsRead(location.databaseUrl, 3105)).toBeLessThan(10_000);
});

test("looking for a probe reads little of a backlog that waits behind its keys", async () => {
  const { location } = await POSTGRES.fresh();
  const store = await openTestStore(location);
  const events = times(3000, () => anEvent());
  await accept(store, events, { orderKey: () => "one" });
  await settle(store, (await claim(store)).taken, "pending", { dueAt: Date.now() + 3_600_000 });
  const hold = { state: "circuitOpen", basis: "1", message: "down", since: 1, probes: 1, probeAt: 1 } as const;
  await exchange(store, { gates: [{ subscription: SUBSCRIPTION, hold }] });
  for (let round = 0; round < 20; round++) expect((await claim(store)).taken).toEqual([]);
  await accept(store, [anEvent()]);
  await store.close();
  expect(await rowsRead(location.databaseUrl, 3001)).toBeLessThan(15_000);
});
