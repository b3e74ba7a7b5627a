import { randomBytes, randomUUID } from "node:crypto";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { Kysely, PostgresDialect, sql } from "kysely";
import pg from "pg";
import { describe, expect, it } from "vitest";
import { BinReader } from "../../src/capture/bin-reader.js";
import { DEFAULT_SETTINGS } from "../../src/capture/default-settings.js";
import { systemClock } from "../../src/core/clock.js";
import { summariesIn } from "../../src/store/bins/request-queries.js";
import { cleanUpLater } from "../support/cleanup.js";
import { startHookwright } from "../support/hookwright.js";
import { captureToken } from "../support/manifests.js";
import { openTestStore, POSTGRES, SQLITE, STORES } from "../support/stores.js";
import { TestClock } from "../support/test-clock.js";
import { TokenClient } from "./token-client.js";

const MIB = 2 ** 20;
const EVERYTHING = { order: "oldest", limit: 10_000 } as const;

function newBin(settings: object = {}, owner?: string) {
  const creator = { ip: null, userAgent: null };
  return { owner, anonymous: false, creator, settings: { ...DEFAULT_SETTINGS, ...settings } };
}

function request(size = 0) {
  const details = { ip: null, hostname: null, url: null, rest: "", headers: [], fields: [], files: [] };
  return { uuid: randomUUID(), type: "web", method: "POST", details, body: Buffer.alloc(size) } as const;
}

describe.each(STORES)("bins on $name", ({ fresh }) => {
  it("drops as many of the oldest as a large request needs", async () => {
    const { bins } = await openTestStore((await fresh()).location);
    const { uuid } = await bins.create(newBin({ byteLimit: MIB }));
    await Promise.all(Array.from({ length: 1200 }, () => bins.requests.append(uuid, request(500))));
    const large = await bins.requests.append(uuid, request(MIB - 2000));
    const kept = await bins.requests.list(uuid, EVERYTHING);
    expect(kept.map(({ size }) => size)).toEqual([500, 500, 500, MIB - 2000]);
    expect([kept.at(-1), (await bins.find(uuid))?.requests]).toEqual([large, 4]);
  });

  it("searches a bin that takes several steps, in both orders", async () => {
    const { bins } = await openTestStore((await fresh()).location);
    const { uuid } = await bins.create(newBin());
    const all = await Promise.all(
      Array.from({ length: 1100 }, (_, index) => bins.requests.append(uuid, request(index % 2))),
    );
    const odd = all.filter(({ size }) => size === 1);
    const [reader, bin] = [new BinReader(bins, systemClock), await bins.find(uuid)];
    expect(await reader.matching(bin, { query: "size:1" })).toEqual(odd);
    const page = await reader.page(bin, { query: "size:1", sorting: "newest", page: "3", per_page: "100" });
    expect([page.total, page.summaries]).toEqual([550, odd.toReversed().slice(200, 300)]);
  });

  it("sweeps what has expired, and nothing else", async () => {
    const clock = new TestClock();
    const { bins } = await openTestStore((await fresh()).location, { clock });
    const made = await bins.create(newBin({ expiryMs: 60_000 }));
    const declared = await bins.create(newBin({ expiryMs: 60_000 }, "CaptureToken/default/a"));
    const lasting = await bins.create(newBin({ expiryMs: 3_600_000 }));
    const all = [made, declared, lasting];
    for (const { uuid } of all)
      await Promise.all(Array.from({ length: 600 }, () => bins.requests.append(uuid, request())));
    clock.advance(61_000);
    expect(await bins.requests.append(made.uuid, request())).toBeUndefined();
    await bins.sweep(new AbortController().signal);
    expect(await Promise.all(all.map(({ uuid }) => bins.requests.count(uuid, {})))).toEqual([0, 0, 600]);
    expect(await Promise.all(all.map(async ({ uuid }) => (await bins.find(uuid))?.requests))).toEqual([
      undefined,
      0,
      600,
    ]);
  });
});

it("PostgreSQL reads a page without sorting the bin, even before it has statistics", async () => {
  const { location } = await POSTGRES.fresh();
  await openTestStore(location);
  const db = new Kysely({
    dialect: new PostgresDialect({ pool: new pg.Pool({ connectionString: location.databaseUrl }) }),
  });
  cleanUpLater(() => db.destroy());
  await sql`alter table bin_requests set (autovacuum_enabled = false)`.execute(db);
  await sql`insert into bin_requests select 'b', n, n, 'web', 'GET', 0, 0, 0, 'null', repeat('x', 1500), ''
    from generate_series(1, 40000) as n`.execute(db);
  const plan = JSON.stringify(await summariesIn(db, "b", { order: "newest", limit: 50 }).explain());
  expect(plan).toContain("Index Scan Backward");
  expect(plan).not.toContain("Sort ");
});

describe("replicas on PostgreSQL", () => {
  it("keep a bin's order and its count, though their clocks differ", async () => {
    const { location } = await POSTGRES.fresh();
    const ahead = new TestClock();
    ahead.advance(60_000);
    const replicas = [(await openTestStore(location)).bins, (await openTestStore(location, { clock: ahead })).bins];
    const { uuid } = await replicas[0].create(newBin({ requestLimit: 150 }));
    const writers = Array.from({ length: 8 }, async (_, index) => {
      const sortings: number[] = [];
      for (let turn = 0; turn < 25; turn += 1)
        sortings.push((await replicas[(index + turn) % 2].requests.append(uuid, request())).sorting);
      expect(sortings).toEqual(sortings.toSorted((a, b) => a - b));
      return sortings;
    });
    const given = (await Promise.all(writers)).flat().sort((a, b) => a - b);
    expect(new Set(given).size).toBe(200);
    const kept = await replicas[1].requests.list(uuid, EVERYTHING);
    expect(kept.map(({ sorting }) => sorting)).toEqual(given.slice(50));
    expect((await replicas[0].find(uuid))?.requests).toBe(150);
  });

  it("serve the same bins, and count password guesses together", async () => {
    const { flags } = await POSTGRES.fresh();
    const start = async () => new TokenClient(await startHookwright({ manifests: [captureToken("bin")], flags }));
    const [first, second] = [await start(), await start()];
    const { uuid } = (await second.server.ready("CaptureToken", "bin")).status;
    await second.send(uuid, "from the follower");
    expect(await first.contents(uuid)).toEqual(["from the follower"]);
    await expect.poll(async () => (await first.server.status("CaptureToken", "bin")).requests).toBe(1);

    const token = await first.create({ password: "right" });
    const guesses = Array.from({ length: 14 }, (_, index) =>
      [first, second][index % 2].call("GET", `/${token}?password=wrong${index}`, { key: null }),
    );
    const statuses = (await Promise.all(guesses)).map(({ status }) => status);
    expect(statuses.sort()).toEqual([...Array(10).fill(401), ...Array(4).fill(429)]);
  });
});

describe("a server on SQLite", () => {
  it("gives the disk back once a token has expired", async () => {
    const clock = new TestClock();
    const server = await startHookwright({ clock, manifests: [captureToken("bin")] });
    const api = new TokenClient(server);
    const sizeOf = (name: string) => statSync(join(server.dataDir, name), { throwIfNoEntry: false })?.size ?? 0;
    const used = () => readdirSync(server.dataDir).reduce((sum, name) => sum + sizeOf(name), 0);
    const token = await api.create({ expiry: 3600 });
    for (let count = 0; count < 4; count += 1) await api.send(token, randomBytes(3 * MIB));
    expect(used()).toBeGreaterThan(12 * MIB);
    const usedLater = () => {
      clock.advance(3_600_000);
      return used();
    };
    await expect.poll(usedLater, { interval: 200 }).toBeLessThan(2 * MIB);
  });

  it("holds at most 500 anonymous tokens", async () => {
    const { location, flags } = await SQLITE.fresh();
    const store = await openTestStore(location);
    for (let count = 0; count < 499; count += 1) await store.bins.create({ ...newBin(), anonymous: true });
    await store.close();
    const server = await startHookwright({ manifests: [captureToken("bin")], flags: [...flags, "--anonymous-tokens"] });
    const api = new TokenClient(server);
    await api.create({}, { key: null });
    expect((await api.call("POST", "", { key: null })).body.error.message).toContain("limit of 500");
    await api.create();
  });
});
