import { setTimeout as pause } from "node:timers/promises";
import fc from "fast-check";
import { expect } from "vitest";
import { type Hookwright, spawnHookwright } from "../support/hookwright.js";
import { startReceiver } from "../support/receiver.js";
import { POSTGRES, type STORES, sharedPostgres } from "../support/stores.js";
import { bodyOf, post, route, source } from "./relay.js";

const KEYS = 24;
const CONCURRENCY = 32;
const SUBSCRIPTIONS = ["ordered", "unordered"];
const PATIENCE = { timeout: 110_000 };

interface Arrival {
  subscription: string;
  delivery: string;
  key: number;
  n: number;
  at: number;
  /** What the receiver did with it. */
  fate: "answered" | "refused" | "hung" | "reset";
}

interface Fault {
  from: number;
  to: number;
}

/** Gives whole numbers below a bound, the same ones for the same seed. */
function dice(seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 20_000 });
  let next = 0;
  return (bound: number) => numbers[next++ % numbers.length] % bound;
}

async function startUnreliableReceiver(seed: number) {
  const [receiver, roll, arrivals] = [await startReceiver(), dice(seed), [] as Arrival[]];
  receiver.answer((request, response) => {
    const luck = roll(200);
    const fate = luck < 1 ? "hung" : luck < 5 ? "reset" : luck < 15 ? "refused" : "answered";
    const { key, n } = bodyOf(request);
    const delivery = String(request.headers["webhook-id"]);
    arrivals.push({ subscription: request.path.slice(1), delivery, key, n, fate, at: performance.now() });
    receiver.requests.length = 0;
    if (fate === "reset") response.socket?.resetAndDestroy();
    else if (fate !== "hung") setTimeout(() => response.writeHead(fate === "answered" ? 200 : 500).end(), roll(20));
  });
  return { url: receiver.url, arrivals };
}

/** Each key sends its events in turn, and repeats one until it is accepted, as a provider does. */
function startSenders(servers: Hookwright[]) {
  let sending = true;
  const counts = Array.from({ length: KEYS }, async (_, key) => {
    let n = 0;
    for (let turn = key, unsure = false; sending || unsure; turn++) {
      const answer = await post(servers[turn % servers.length], { id: `${key}/${n}`, key, n }).catch(() => undefined);
      unsure = answer?.status !== 202 && answer?.status !== 200;
      if (!unsure) n += 1;
      await pause(150);
    }
    return n;
  });
  /** Gives how many events of each key were accepted. */
  return () => {
    sending = false;
    return Promise.all(counts);
  };
}

/** Kills servers, and restarts the database, under load and beside a receiver that fails, hangs and resets. */
export async function runFaults(store: (typeof STORES)[number], { seed, kills }: { seed: number; kills: number }) {
  const [{ flags }, { url, arrivals }, roll] = [
    await store.fresh(),
    await startUnreliableReceiver(seed + 1),
    dice(seed),
  ];
  const spec = { concurrency: CONCURRENCY, retry: { schedule: Array(64).fill("30ms") } };
  const manifests = [
    source(),
    route("ordered", `${url}/ordered`, { ...spec, orderBy: "body.key" }, { timeout: "2s" }),
    route("unordered", `${url}/unordered`, spec, { timeout: "2s" }),
  ];
  const servers = [await spawnHookwright({ manifests, flags })];
  if (store === POSTGRES) servers.push(await spawnHookwright({ manifests, flags }));
  for (const name of SUBSCRIPTIONS) await servers[0].ready("Subscription", name);

  const faults: Fault[] = [];
  const strike = async (down: () => Promise<unknown>, up: () => Promise<unknown>) => {
    await expect.poll(() => arrivals.length, PATIENCE).toBeGreaterThan(arrivals.length + 20 + roll(150));
    const from = performance.now();
    await down();
    await up();
    faults.push({ from, to: performance.now() });
  };
  const stopSending = startSenders(servers);
  let accepted: number[];
  try {
    for (let kill = 0; kill < kills; kill++) {
      const victim = servers[roll(servers.length)];
      await strike(
        () => victim.kill(),
        () => victim.start(),
      );
      if (store !== POSTGRES || kill % 5 !== 0) continue;
      const database = await sharedPostgres();
      await strike(() => database.stop({ crash: kill % 10 === 0 }), database.start);
    }
  } finally {
    accepted = await Promise.race([stopSending(), pause(PATIENCE.timeout, [], { ref: false })]);
  }

  const total = accepted.reduce((sum, count) => sum + count);
  let duplicates = 0;
  for (const name of SUBSCRIPTIONS) {
    const path = `${servers[0].path("Subscription", name)}/deliveries`;
    await expect
      .poll(() => servers[0].json(`${path}?state=pending&per_page=1`), { ...PATIENCE, interval: 250 })
      .toEqual([]);
    expect(await servers[0].json(`${path}?state=failed`)).toEqual([]);
    const own = arrivals.filter((arrival) => arrival.subscription === name);
    expectNoneLost(own, accepted);
    if (name === "ordered") expectInOrder(own);
    duplicates += await expectDuplicatesExplained(own, faults, (id) => servers[0].json(`${path}/${id}`));
  }
  return { events: total, requests: arrivals.length, faults: faults.length, duplicates };
}

function expectNoneLost(arrivals: Arrival[], accepted: number[]) {
  const answered = new Set(arrivals.filter(({ fate }) => fate === "answered").map(({ key, n }) => `${key}/${n}`));
  const sent = accepted.flatMap((count, key) => Array.from({ length: count }, (_, n) => `${key}/${n}`));
  expect(sent.filter((id) => !answered.has(id))).toEqual([]);
  // One delivery an event, however often its sender had to repeat it.
  expect(new Set(arrivals.map((arrival) => arrival.delivery)).size).toBe(sent.length);
}

/** Not even a failed request may come before its predecessor was answered, or after its successor. */
function expectInOrder(arrivals: Arrival[]) {
  const heads = new Map<number, { n: number; answered: boolean }>();
  for (const { key, n, fate } of arrivals) {
    const head = heads.get(key) ?? { n: -1, answered: true };
    expect(head.answered ? [head.n, head.n + 1] : [head.n], `key ${key}`).toContain(n);
    heads.set(key, { n, answered: fate === "answered" || (n === head.n && head.answered) });
  }
}

/** A request that was answered may come again only if a fault, or the sender's timeout, lost that answer. */
async function expectDuplicatesExplained(
  arrivals: Arrival[],
  faults: Fault[],
  read: (id: string) => Promise<{ attempt_log: { cause: string | null }[] }>,
) {
  const previous = new Map<string, Arrival>();
  let afterFaults = 0;
  for (const arrival of arrivals) {
    const before = previous.get(arrival.delivery);
    previous.set(arrival.delivery, arrival);
    if (before?.fate !== "answered") continue;
    if (faults.some(({ from, to }) => before.at <= to && from <= arrival.at)) afterFaults += 1;
    else expect((await read(arrival.delivery)).attempt_log.map(({ cause }) => cause)).toContain("timeout");
  }
  expect(afterFaults).toBeLessThanOrEqual(faults.length * CONCURRENCY);
  return afterFaults;
}
