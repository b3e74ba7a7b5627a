import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Webhook } from "standardwebhooks";
import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { runCli, startHookwright } from "../support/hookwright.js";
import { freePort } from "../support/http-server.js";
import { captureToken } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { forward, openHook, post, settled } from "./fixture.js";

const STEERING = "\u001b[2J\u009b31m\u202e";
let server;
let receiver;
const rows = (text) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => line.split(/ {3,}/));

beforeAll(async () => {
  receiver = await startReceiver();
  receiver.answer(({ path }, response) => response.writeHead(path === "/down" ? 503 : 200).end(`said ${STEERING}`));
  const manifests = [
    openHook("in"),
    openHook("both"),
    openHook("many"),
    openHook("remote", { namespace: "team" }),
    forward("out", "in", receiver.url),
    forward("down", "in", `${receiver.url}/down`),
    forward("both", "both", receiver.url, { suspend: true, payload: { template: { a: "on", b: "0777" } } }),
    forward("archive", "many", receiver.url, { suspend: true }),
    captureToken("bin"),
  ];
  server = await startHookwright({ manifests });
  await server.ready("Subscription", "out");
  await post(server, "in", { type: "order.paid", note: STEERING });
  await settled(server, "down", "failed", 1);
  await settled(server, "out", "succeeded", 1);
});

describe("get", () => {
  test("prints the kinds' columns, finding the server from its data folder", async () => {
    await expect.poll(async () => (await server.status("Subscription", "out")).deliveries?.succeeded).toBe(1);
    writeFileSync(join(server.dataDir, "api-key"), `${server.apiKey}\n`);
    const { stdout } = await runCli(["get", "whsub", "out", "--data-dir", server.dataDir]);
    expect(rows(stdout)).toEqual([
      ["NAME", "READY", "REASON", "PENDING", "SUCCEEDED", "FAILED", "AGE"],
      ["out", "True", expect.any(String), "0", "1", "0", expect.stringMatching(/^\d+[sm]$/)],
    ]);
  });

  test("lists every kind and namespace, and more columns when wide", async () => {
    const table = rows((await server.cli(["get", "-A", "-o", "wide"])).stdout);
    expect(table[0]).toEqual([
      "NAMESPACE",
      "NAME",
      "READY",
      "REASON",
      "PROVIDER",
      "URL",
      "EXTERNAL-ID",
      "AGE",
      "MESSAGE",
    ]);
    expect(table.map((row) => row.slice(0, 2).join(" "))).toEqual(
      expect.arrayContaining(["team webhook/remote", "default subscription/out", "default capturetoken/bin"]),
    );
  });

  test.each([
    ["get webhook/in", "webhook/in"],
    ["get wh in many", "webhook/in webhook/many"],
    ["get wh/in whsub/out", "webhook/in subscription/out"],
  ])("takes what kubectl takes: %s", async (line, names) => {
    const { stdout } = await server.cli([...line.split(" "), "-o", "name"]);
    expect(stdout.trim().split("\n")).toEqual(names.split(" "));
  });

  test("prints YAML that means the same to kubectl", async () => {
    const { stdout } = await server.cli(["get", "Subscription/both", "-o", "yaml"]);
    expect(parse(stdout, { version: "1.1" }).spec).toEqual((await server.get("Subscription", "both")).spec);
  });

  test("warns of manifests that are not in force, beside clean JSON", async () => {
    server.apply("kind: [", "broken.yaml");
    await expect.poll(async () => (await server.json("/api/v1/server")).problems).not.toEqual([]);
    const { stdout, stderr, code } = await server.cli(["get", "webhooks", "-n", "team", "-o", "json"]);
    server.remove("broken.yaml");
    expect(JSON.parse(stdout)).toMatchObject({ kind: "List", items: [{ metadata: { name: "remote" } }] });
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^warning: .*broken\.yaml/s)]);
  });
});

describe("deliveries", () => {
  test("takes a resource as KIND NAME, KIND/NAME or NAME, and an event by its id", async () => {
    const ids = async (...words) =>
      [JSON.parse((await server.cli(["deliveries", ...words, "-o", "json"])).stdout)].flat().map(({ id }) => id);
    const [{ id, event_id }] = await settled(server, "out", "succeeded", 1);
    for (const words of [["subscription", "out"], ["subscription/out"], ["out"], ["whsub", "out", id]])
      expect(await ids(...words)).toEqual([id]);
    expect(await ids(event_id)).toEqual(await ids());
  });

  test("lists by filter, and shows one without letting its text steer the terminal", async () => {
    const [heading, row, ...rest] = rows(
      (await server.cli(["deliveries", "--state", "failed", "--since", "1h"])).stdout,
    );
    expect(Object.fromEntries(heading.map((name, index) => [name, row[index]]))).toMatchObject({
      SUBSCRIPTION: "down",
      EVENT: "order.paid",
      STATUS: "Invalid HTTP Response: 503",
    });
    expect(rest).toEqual([]);

    const text = (await server.cli(["deliveries", row[0]])).stdout;
    const json = (await server.cli(["deliveries", "down", row[0], "-o", "json"])).stdout;
    expect(text).toMatch(/^Attempts:\n {2}1 .*503.*^Request:.*"note".*^Response:.*said/ms);
    expect(JSON.parse(json).request.payload.note).toBe(STEERING);
    expect(text + json).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  });
});

describe("replay", () => {
  test("sends one delivery again by its id alone, or all that failed", async () => {
    const [{ id }] = await settled(server, "out", "succeeded", 1);
    const { stdout } = await server.cli(["replay", id]);
    expect(stdout).toBe(`Queued ${(await settled(server, "out", "succeeded", 2))[0].id}.\n`);
    expect((await server.cli(["replay", "subscription", "down", "--failed"])).stdout).toBe("Queued 1 delivery.\n");
  });

  test("goes through a time range in steps, with progress, and lists past one page", async () => {
    for (let batch = 0; batch < 12; batch += 1)
      await Promise.all(Array.from({ length: 50 }, () => post(server, "many", {})));
    const { stdout, stderr } = await server.cli(["replay", "archive", "--since", "2001-01-01", "-o", "json"]);
    expect(JSON.parse(stdout)).toEqual({ queued: 600, scanned: 600 });
    expect(stderr).toMatch(/^Queued \d+ of \d+ looked at so far/);
    const listed = JSON.parse((await server.cli(["deliveries", "archive", "--limit", "2000", "-o", "json"])).stdout);
    expect(new Set(listed.map(({ id }) => id)).size).toBe(1200);
  });

  test("says how to go on when a step fails, and then sends nothing twice", async () => {
    let steps = 0;
    const flaky = await startReceiver();
    flaky.answer(async ({ url, body }, response) => {
      steps += 1;
      if (steps === 2) return response.destroy();
      const reply = await server.api(url, { method: "POST", body });
      return response.writeHead(reply.status).end(await reply.text());
    });
    await post(server, "many", {});
    const stored = JSON.parse((await server.cli(["deliveries", "many", "--limit", "2000", "-o", "json"])).stdout);
    const args = ["replay", "archive", "--since", "2001-01-01", "--server", flaky.url, "-o", "json"];
    const [, queued, cursor] = /Queued so far: (\d+) .*--resume '(.+)'/.exec((await server.cli(args)).stderr);
    const rest = JSON.parse((await server.cli([...args, "--resume", cursor])).stdout);
    expect(Number(queued) + rest.queued).toBe(stored.length);
  });
});

test("ping reports success, failure, and why it still waits", async () => {
  expect(await server.cli(["ping", "out"])).toMatchObject({
    code: 0,
    stdout: "subscription/out: the ping succeeded (200)\n",
  });
  expect(await server.cli(["ping", "subscription", "down"])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("failed (503)"),
  });
  expect(await server.cli(["ping", "subscription/both", "--timeout", "0s"])).toMatchObject({
    code: 1,
    stdout: "subscription/both: the ping has no outcome yet: the Subscription is suspended\n",
  });
});

test("secret prints what verifies a Subscription's requests", async () => {
  const { stdout } = await server.cli(["secret", "subscription", "out"]);
  const { body, headers } = receiver.requests.find(({ path }) => path === "/");
  expect(new Webhook(stdout.trim()).verify(body, headers).type).toBe("order.paid");
});

test.each([
  [["get", "pods"], /no kind "pods"\. Use webhooks \(wh\)/],
  [["get", "wh", "remote"], /one in the namespace "team"/],
  [["deliveries", "both"], /subscription\/both or webhook\/both/],
  [["secret", "out", "down"], /"down" is one argument too many/],
  [["get", "wh", "team/remote"], /a namespace with -n/],
  [["replay", "out"], /an id, --failed, or --since/],
  [["replay", "out", "--since", "2026-02-30"], /--since.*Give an age/],
  [["get", "--api-key", "wrong"], /refused the API key/],
  [["get", "--api-key", ""], /no API key in \.hookwright/],
])("%j says what is wrong", async (args, message) => {
  expect(await server.cli(args)).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(message) });
});

test("a server that is not there, or the public port, is named as such", async () => {
  const against = async (url) => (await server.cli(["get", "--server", url])).stderr;
  expect(await against(`http://127.0.0.1:${await freePort()}`)).toMatch(/did not answer .*Is `hookwright run` running/);
  expect(await against(server.publicUrl)).toMatch(/Is it the admin port/);
});

test("a delivery's detail never shows an attempt beside the state from before it", async () => {
  const path = server.path("Subscription", "out");
  for (let round = 0; round < 50; round += 1) {
    const location = (await server.api(`${path}/pings`, { method: "POST" })).headers.get("location");
    const seen = await Promise.all([1, 2, 3, 4].map(() => server.json(location)));
    for (const { state, attempt_log } of seen) expect(attempt_log).toHaveLength(state === "pending" ? 0 : 1);
  }
});
