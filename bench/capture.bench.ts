import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_SETTINGS } from "../src/capture/default-settings.js";
import { systemClock } from "../src/core/clock.js";
import { silentLogger } from "../src/core/logger.js";
import { openStore, type StoreLocation } from "../src/store/open-store.js";
import { captureToken } from "../test/support/manifests.js";
import { startPostgres } from "../test/support/postgres.js";
import { quantile } from "./support/load.js";
import { startHookwright } from "./support/servers.js";

const API_KEY = "capture-bench-api-key";
const SIZES = { small: 100, large: 100_000 };
const WARM_UP = 50;
const ROUNDS = 300;
const MOST_RATIO = 2;

function request(index: number) {
  const body = Buffer.from(JSON.stringify({ index, padding: "x".repeat(1000) }));
  const headers = [["Content-Type", "application/json"]];
  const details = { ip: "127.0.0.1", hostname: "127.0.0.1", url: null, rest: "", headers, fields: [], files: [] };
  return { uuid: randomUUID(), type: "web", method: "POST", details, body };
}

/** Through the store's own append, which is what a capture calls. */
async function fill(location: StoreLocation) {
  const store = await openStore({ location, clock: systemClock, logger: silentLogger });
  for (const [name, size] of Object.entries(SIZES)) {
    const settings = { ...DEFAULT_SETTINGS, alias: name, requestLimit: SIZES.large };
    const owner = `CaptureToken/default/${name}`;
    const { uuid } = await store.bins.create({
      owner,
      anonymous: false,
      creator: { ip: null, userAgent: null },
      settings,
    });
    for (let at = 0; at < size; at += 100)
      await Promise.all(
        Array.from({ length: 100 }, (_, index) => store.bins.requests.append(uuid, request(at + index))),
      );
  }
  await store.close();
}

async function timePage(url: string, name: keyof typeof SIZES, query = "") {
  const started = performance.now();
  const response = await fetch(`${url}/token/${name}/requests?sorting=newest${query}`, {
    headers: { "api-key": API_KEY },
  });
  const text = await response.text();
  const elapsed = performance.now() - started;
  const { data, total } = JSON.parse(text);
  const right = data?.length === 50 && total === SIZES[name] && JSON.parse(data[0].content).index === total - 1;
  if (!right) throw new Error(`the ${name} bin answered ${response.status}: ${text.slice(0, 200)}`);
  return elapsed;
}

async function measure(label: string, databaseUrl?: string) {
  const dataDir = mkdtempSync(join(tmpdir(), "hookwright-bench-"));
  await fill(databaseUrl ? { databaseUrl } : { dataDir });
  const tokens = Object.keys(SIZES).map((alias) => captureToken(alias, { alias, requestLimit: SIZES.large }));
  const flags = ["--api-key", API_KEY, ...(databaseUrl ? ["--database-url", databaseUrl] : [])];
  const server = await startHookwright(dataDir, tokens, flags);
  const url = `http://127.0.0.1:${server.port}`;
  try {
    // In turns, so that whatever else the machine does weighs on both alike.
    const rounds: number[][] = [];
    for (let round = 0; round < WARM_UP + ROUNDS; round += 1)
      rounds.push([await timePage(url, "small"), await timePage(url, "large")]);
    const timesOf = (bin: number) => rounds.slice(WARM_UP).map((times) => times[bin]);
    const [small, large] = [quantile(timesOf(0), 0.5), quantile(timesOf(1), 0.5)];
    const ratio = large / small;
    const verdict = ratio <= MOST_RATIO ? "met" : "missed";
    console.log(
      `${label}: newest page of 100 requests ${small.toFixed(2)} ms, of 100,000 ${large.toFixed(2)} ms, ` +
        `ratio ${ratio.toFixed(2)} (target at most ${MOST_RATIO}: ${verdict})`,
    );
    const search = await timePage(url, "large", "&query=padding");
    console.log(`${label}: a search through all 100,000 ${(search / 1000).toFixed(1)} s`);
  } finally {
    await server.stop();
    rmSync(dataDir, { recursive: true, force: true });
  }
}

/** The newest page of 50, of 1 kB requests, over HTTP, as a median. */
export async function run() {
  await measure("SQLite");
  const postgres = await startPostgres();
  try {
    await measure("PostgreSQL", await postgres.createDatabase());
  } finally {
    await postgres.close();
  }
}
