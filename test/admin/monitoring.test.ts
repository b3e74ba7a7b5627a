import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MAX_SERIES } from "../../src/admin/limits.js";
import { SeriesByKey } from "../../src/admin/metrics/series.js";
import { createProbes } from "../../src/admin/probes.js";
import { cleanUpLater, temporaryFolder } from "../support/cleanup.js";
import { Hookwright, startHookwright } from "../support/hookwright.js";
import { serve } from "../support/http-server.js";
import { inProcess } from "../support/launchers.js";
import { toYaml, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { POSTGRES, sharedPostgres } from "../support/stores.js";
import { forward, openHook, post, settled } from "./fixture.js";

async function scrape(server) {
  const text = await (await fetch(`${server.adminUrl}/metrics`)).text();
  const samples = [...text.matchAll(/^hookwright_(\S+) (\S+)$/gm)];
  return Object.fromEntries(samples.map(([, series, value]) => [series, Number(value)]));
}

const statusOf = async (server, path) => (await server.api(path)).status;

test("metrics count what happened, and forget a resource with it", async () => {
  const receiver = await startReceiver();
  receiver.answer(({ body }, response) => response.writeHead(body.includes("bad") ? 500 : 200).end());
  const kept = [
    openHook("in"),
    webhook("signed", { generic: {} }),
    forward("held", "in", receiver.url, { suspend: true }),
  ];
  const server = await startHookwright({ manifests: [...kept, forward("out", "in", receiver.url)] });
  await server.ready("Webhook", "signed");
  await post(server, "in", { type: "good" }, { "webhook-id": "one" });
  await post(server, "in", { type: "bad" });
  await fetch(server.hookUrl("in"), { method: "POST", headers: { "webhook-id": "one" }, body: "{}" });
  for (const name of ["signed", "stranger-1", "stranger-2"]) await fetch(server.hookUrl(name), { method: "POST" });
  await settled(server, "out", "failed", 1);

  await expect
    .poll(() => scrape(server))
    .toMatchObject({
      'events_accepted_total{namespace="default",kind="Webhook",source="in"}': 2,
      'events_duplicate_total{namespace="default",kind="Webhook",source="in"}': 1,
      'requests_refused_total{namespace="default",kind="Webhook",source="signed",reason="MissingSignature"}': 1,
      'delivery_attempts_total{namespace="default",subscription="out",result="succeeded"}': 1,
      'delivery_attempts_total{namespace="default",subscription="out",result="failed"}': 1,
      'delivery_attempt_duration_seconds_bucket{le="+Inf"}': 2,
      delivery_latency_seconds_count: 1,
      'backlog_deliveries{namespace="default",subscription="held"}': 2,
      'backlog_deliveries{namespace="default",subscription="out"}': 0,
      'resources{kind="Webhook",ready="true"}': 2,
      leader: 1,
      store_up: 1,
      origin_problems: 0,
    });
  const samples = await scrape(server);
  expect(samples['backlog_oldest_age_seconds{namespace="default",subscription="held"}']).toBeGreaterThan(0);
  expect(Object.keys(samples).join()).not.toContain("stranger");

  server.apply(kept);
  await expect.poll(async () => Object.keys(await scrape(server)).join()).not.toContain('"out"');
  server.apply("kind: [", "broken.yaml");
  await expect.poll(async () => (await scrape(server)).origin_problems).toBeGreaterThan(0);
});

test("past the cap, series are counted together and none is lost", () => {
  const series = new SeriesByKey(() => ({ count: 0 }));
  for (let index = 0; index < MAX_SERIES + 50; index += 1) series.at(`Webhook/default/${index}`).count += 1;
  const samples = series.samples(({ count }, key) => ({ labels: { key }, value: count }));
  expect(samples).toHaveLength(MAX_SERIES + 1);
  expect(samples.at(-1)).toEqual({ labels: { key: "_other/_other/_other" }, value: 50 });
});

test("a server is ready only between its first load and its shutdown", async () => {
  const repository = temporaryFolder();
  const origin = ["--git", `file://${repository}`, "--git-interval", "1s"];
  const server = new Hookwright({ origin, flags: ["--shutdown-delay", "3s"] }, inProcess);
  await server.start({ ready: false });
  expect([await statusOf(server, "/healthz"), await statusOf(server, "/readyz")]).toEqual([200, 503]);
  await expect
    .poll(async () => (await server.api("/api/v1/webhooks")).json())
    .toEqual({ reason: "NotLoaded", message: expect.stringContaining(repository) });

  writeFileSync(join(repository, "main.yaml"), toYaml([openHook("in")]));
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.test", "-c", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "."], [...identity, "commit", "-m", "Add a Webhook"]])
    execFileSync("git", args, { cwd: repository, stdio: "ignore" });
  await expect.poll(() => statusOf(server, "/readyz")).toBe(200);
  const stopped = server.stop();
  expect(await (await server.api("/readyz")).text()).toBe("shutting down\n");
  await stopped;
});

test("/healthz fails, with the cause, when the dispatcher is stuck", async () => {
  const answer = createProbes({ engine: { stuck: () => "no progress for 5m" } });
  const { url, close } = await serve(answer);
  cleanUpLater(close);
  const response = await fetch(`${url}/healthz`);
  expect([response.status, await response.text()]).toEqual([503, "no progress for 5m\n"]);
});

test("while the database is down, history answers 503, and the probes and resources go on", async () => {
  const server = await startHookwright({ manifests: [openHook("in")], flags: (await POSTGRES.fresh()).flags });
  await server.ready("Webhook", "in");
  const postgres = await sharedPostgres();
  await postgres.stop();

  const history = await server.api("/api/v1/deliveries");
  expect([history.status, (await history.json()).reason]).toEqual([503, "StoreUnavailable"]);
  expect(history.headers.get("retry-after")).toBe("5");
  for (const path of ["/healthz", "/readyz", "/api/v1/webhooks"]) expect(await statusOf(server, path), path).toBe(200);
  expect((await scrape(server)).store_up).toBe(0);
  expect((await server.json("/api/v1/server")).store_problem).toBeTypeOf("string");

  await postgres.start();
  await expect.poll(() => statusOf(server, "/api/v1/deliveries")).toBe(200);
});
