import { execFileSync, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/cleanup.js";
import { type Hookwright, type HookwrightOptions, spawnHookwright } from "../support/hookwright.js";
import { POSTGRES_PASSWORD } from "../support/postgres.js";
import { type Receiver, startReceiver } from "../support/receiver.js";
import { POSTGRES, SQLITE, sharedPostgres } from "../support/stores.js";
import { bodyOf, post, route, source } from "./relay.js";

async function start(options: HookwrightOptions) {
  const receiver = await startReceiver();
  const server = await spawnHookwright({ manifests: [source(), route("out", receiver.url)], ...options });
  await server.ready("Subscription", "out");
  const accepted: string[] = [];
  const send = async (padding = "") => {
    const id = crypto.randomUUID();
    const { status } = await post(server, { id, padding });
    if (status === 202) accepted.push(id);
    return status;
  };
  return { server, receiver, accepted, send };
}

async function expectAllArrive(receiver: Receiver, ids: string[]) {
  const missing = () => {
    const arrived = new Set(receiver.requests.map((request) => bodyOf(request).id));
    return ids.filter((id) => !arrived.has(id));
  };
  await expect.poll(missing, { interval: 200 }).toEqual([]);
}

const metricsOf = async (server: Hookwright) => (await server.api("/metrics")).text();

test("kill -9 under load loses no accepted event, and frees the folder for the next process", async () => {
  const { flags } = await SQLITE.fresh();
  const { server, receiver, accepted, send } = await start({ flags });
  await expect(spawnHookwright({ manifests: [source()], flags })).rejects.toThrow(
    /in use by another Hookwright process/,
  );
  // With no answers, all but the first requests exist only in the store when the process dies.
  receiver.answer(() => {});
  const senders = Array.from({ length: 32 }, async () => {
    while (await send().catch(() => false));
  });
  await expect.poll(() => accepted.length).toBeGreaterThan(600);
  await server.kill();
  await Promise.all(senders);
  receiver.requests.length = 0;
  receiver.answer(200);
  await server.start();
  await expectAllArrive(receiver, accepted);
});

test.runIf(process.platform === "linux")("a store that cannot grow gives 503s, and recovers once it can", async () => {
  const { server, receiver, accepted, send } = await start({ wrapper: ["prlimit", "--fsize=3000000:unlimited"] });
  const padding = randomBytes(40_000).toString("hex");
  await expect.poll(() => send(padding), { interval: 1 }).toBe(503);
  expect(accepted.length).toBeGreaterThan(5);
  await expect.poll(() => metricsOf(server)).toContain("hookwright_store_up 0");
  expect((await server.api("/healthz")).status).toBe(200);

  execFileSync("prlimit", ["--pid", String(server.pid), "--fsize=unlimited"]);
  await expect.poll(() => metricsOf(server)).toContain("hookwright_store_up 1");
  expect(await send(padding)).toBe(202);
  await expectAllArrive(receiver, accepted);
  expect(receiver.requests).toHaveLength(accepted.length);
});

/** Runs a command with a small disk of its own at `folder`, which no other process sees. */
const withSmallDisk = (folder: string) => [
  "unshare",
  "-rm",
  "sh",
  "-c",
  'mount -t tmpfs -o size=80m none "$0" && exec "$@"',
  folder,
];

const canMount = spawnSync("env", [...withSmallDisk(temporaryFolder()), "true"]).status === 0;

// A developer's machine may forbid that. In CI it is a failure.
test.runIf(canMount || process.env.CI)("a disk that fills gives 503s until retention has made room", async () => {
  const dataDir = temporaryFolder();
  const flags = ["--data-dir", dataDir, "--retention", "1s"];
  const { server, receiver, accepted, send } = await start({ wrapper: withSmallDisk(dataDir), flags });
  const suspend = (value: boolean) =>
    server.update("Subscription", "out", [source(), route("out", receiver.url, { suspend: value })]);
  const padding = "x".repeat(2_000_000);
  await suspend(true);
  await expect.poll(() => send(padding), { interval: 1 }).toBe(503);
  expect(server.logText).toContain("free some space");

  await suspend(false);
  await expectAllArrive(receiver, accepted);
  // Retention passes through the log, so free space can cross the reserve more than once on its way up.
  await expect.poll(() => send(padding), { interval: 200 }).toBe(202);
  await expect.poll(() => metricsOf(server)).toContain("hookwright_store_up 1");
});

test("a PostgreSQL restart gives 503s, then recovery with no help", async () => {
  const { server, receiver, accepted, send } = await start(await POSTGRES.fresh());
  const database = await sharedPostgres();
  expect(await send()).toBe(202);
  await database.stop();
  expect(await send()).toBe(503);
  await expect.poll(() => metricsOf(server)).toContain("hookwright_store_up 0");
  expect((await server.api("/healthz")).status).toBe(200);

  await database.start();
  await expect.poll(() => send()).toBe(202);
  await expectAllArrive(receiver, accepted);
  expect(server.logText).toContain("cannot write to the store");
  expect(server.logText).not.toContain(POSTGRES_PASSWORD);
});
