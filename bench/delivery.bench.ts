import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { secret, subscription, webhook } from "../test/support/manifests.js";
import { startPostgres } from "../test/support/postgres.js";
import { flood, pace, quantile, until } from "./support/load.js";
import { PAYLOADS, SIGNING_SECRET } from "./support/payloads.js";
import { seedStore } from "./support/seed.js";
import { cpuMs, megabytes, type Server, startBareRelay, startHookwright } from "./support/servers.js";
import { type Sink, startSink } from "./support/wire.js";

/** Below 1 it shortens every run and shrinks every store, to try the benchmark itself. */
const SCALE = Number(process.env.HOOKWRIGHT_BENCH_SCALE ?? 1);
const ROUNDS = 3;
const FLOOD_SECONDS = 5 * SCALE;
const PACE = { seconds: 10 * SCALE, perSecond: 200 };
const [OTHERS, STORED, WAITING] = [1000, 1_000_000, 100_000].map((count) => Math.ceil(count * SCALE));

interface Bench {
  sink: Sink;
  relay: Server;
  /** Hookwright on SQLite with one Subscription and no history to speak of. */
  plain: Server;
  folder(): string;
}

const forward = (name: string, port: number, source = "in") =>
  subscription(name, { sources: [{ webhook: source }], destination: { http: { url: `http://127.0.0.1:${port}/` } } });

const manifests = (sink: Sink) => [
  secret("signing", { secret: SIGNING_SECRET }),
  webhook("in", { github: { org: "acme" }, secretRef: { name: "signing", key: "secret" } }),
  forward("out", sink.port),
];

function report(figure: string, measured: string, value: number, [bound, target]: ["at least" | "under", number]) {
  const met = bound === "at least" ? value >= target : value < target;
  const shown = value.toFixed(target < 100 ? 2 : 0);
  console.log(
    `${figure.padEnd(44)} ${shown.padStart(6)}  ${`${bound} ${target}`.padEnd(14)} ${met ? "met   " : "MISSED"}  ${measured}`,
  );
}

async function using<Result>(starting: Promise<Server>, use: (server: Server) => Promise<Result>) {
  const server = await starting;
  try {
    return await use(server);
  } finally {
    await server.stop();
  }
}

/** The two take turns, so that both meet the same weather. Gives each one's median of each figure. */
async function inTurns<Figures extends Record<string, number>>(
  servers: Server[],
  measure: (server: Server) => Promise<Figures>,
) {
  const rounds = servers.map((): Figures[] => []);
  for (let round = 0; round < ROUNDS; round++)
    for (const [index, server] of servers.entries()) rounds[index].push(await measure(server));
  const median = (all: Figures[], name: string) =>
    quantile(
      all.map((figures) => figures[name]),
      0.5,
    );
  return rounds.map(
    (all) => Object.fromEntries(Object.keys(all[0]).map((name) => [name, median(all, name)])) as Figures,
  );
}

async function compareRates(figure: string, sink: Sink, servers: [Server, Server], target: number) {
  for (const server of servers) await flood(server.port, sink, FLOOD_SECONDS / 2);
  const [own, base] = await inTurns(servers, async ({ port, pid }) => {
    const before = cpuMs(pid);
    const { events, perSecond } = await flood(port, sink, FLOOD_SECONDS);
    return { perSecond, cpu: ((cpuMs(pid) - before) * 1000) / events };
  });
  const words = ({ perSecond, cpu }: typeof own) => `${perSecond.toFixed(0)}/s (${cpu.toFixed(0)} µs of CPU each)`;
  report(figure, `${words(own)} against ${words(base)}`, own.perSecond / base.perSecond, ["at least", target]);
}

async function compareDelays(
  figure: string,
  sink: Sink,
  servers: [Server, Server],
  targets: { median?: number; p99: number },
) {
  for (const server of servers) await pace(server.port, sink, { seconds: 2 * SCALE, perSecond: 1000 });
  const [own, base] = await inTurns(servers, ({ port }) => pace(port, sink, PACE));
  for (const [name, target] of Object.entries(targets) as ["median" | "p99", number][]) {
    const measured = `${own[name].toFixed(2)} ms against ${base[name].toFixed(2)} ms`;
    report(`${figure}, ${name}`, measured, own[name] / base[name], ["under", target]);
  }
}

const ROWS: Record<string, (bench: Bench) => Promise<void>> = {
  async idle({ sink, folder }) {
    await using(startHookwright(folder(), manifests(sink)), async ({ pid }) => {
      await pause(5000 * SCALE);
      report("memory, idle", "MB", megabytes(pid, "VmRSS"), ["under", 150]);
    });
  },

  delay: ({ sink, plain, relay }) =>
    compareDelays("delay at 200/s over the relay's", sink, [plain, relay], { median: 4, p99: 7 }),

  async sqlite({ sink, plain, relay }) {
    await compareRates("SQLite over the relay", sink, [plain, relay], 0.5);
    report("memory, peak at full rate", "MB", megabytes(plain.pid, "VmHWM"), ["under", 300]);
  },

  async postgres({ sink, relay, folder }) {
    const postgres = await startPostgres();
    try {
      const starting = startHookwright(folder(), manifests(sink), ["--database-url", await postgres.createDatabase()]);
      await using(starting, (server) => compareRates("PostgreSQL over the relay", sink, [server, relay], 0.35));
    } finally {
      await postgres.close();
    }
  },

  async subscriptions({ sink, plain, folder }) {
    const others = Array.from({ length: OTHERS }, (_, index) => forward(`other-${index}`, sink.port, "quiet"));
    const all = [...manifests(sink), webhook("quiet", { generic: {} }), ...others];
    await using(startHookwright(folder(), all), (server) =>
      compareRates(`${OTHERS} other Subscriptions over none`, sink, [server, plain], 0.8),
    );
  },

  async history({ sink, plain, folder }) {
    const dataDir = folder();
    // Small bodies: it is the rows and the indexes that could slow it, and full ones would need 9 GB.
    await seedStore(dataDir, { count: STORED, body: PAYLOADS[0].body.subarray(0, 200) });
    await using(startHookwright(dataDir, manifests(sink)), (server) =>
      compareRates(`${STORED} stored deliveries over none`, sink, [server, plain], 0.8),
    );
  },

  async backlog({ sink, plain, folder }) {
    const [dataDir, hanging] = [folder(), await startSink({ hangs: true })];
    await seedStore(dataDir, { count: WAITING, body: PAYLOADS[0].body, waitingFor: "Subscription/default/stuck" });
    await using(startHookwright(dataDir, [...manifests(sink), forward("stuck", hanging.port)]), async (server) => {
      await until("the hanging destination's requests", () => hanging.arrived > 0);
      await compareDelays(`beside ${WAITING} waiting over alone`, sink, [server, plain], { p99: 2 });
    }).finally(hanging.close);

    const before = sink.arrived;
    await using(startHookwright(dataDir, [...manifests(sink), forward("stuck", sink.port)]), async ({ pid }) => {
      await until("the backlog to drain", () => sink.arrived - before >= WAITING, { longestMs: 600_000 });
      report("memory, peak draining that backlog", "MB", megabytes(pid, "VmHWM"), ["under", 300]);
    });
  },
};

export async function run() {
  const names = process.env.HOOKWRIGHT_BENCH_ROWS?.split(",") ?? Object.keys(ROWS);
  const unknown = names.find((name) => !(name in ROWS));
  if (unknown !== undefined)
    throw new Error(`there is no row "${unknown}": choose from ${Object.keys(ROWS).join(", ")}`);
  const sink = await startSink();
  try {
    for (const name of names) await runRow(ROWS[name], sink);
  } finally {
    sink.close();
  }
}

/** Each row starts with empty stores, and leaves nothing on the disk. */
async function runRow(row: (bench: Bench) => Promise<void>, sink: Sink) {
  const root = mkdtempSync(join(tmpdir(), "hookwright-bench-"));
  const folder = () => mkdtempSync(join(root, "server-"));
  const remove = () => rmSync(root, { recursive: true, force: true });
  process.once("exit", remove);
  await using(startBareRelay(sink.port), (relay) =>
    using(startHookwright(folder(), manifests(sink)), (plain) => row({ sink, relay, plain, folder })),
  );
  process.off("exit", remove);
  remove();
}
