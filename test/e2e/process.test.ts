import { once } from "node:events";
import { statSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { createLogger } from "../../src/cli/server/logger.js";
import { temporaryFolder } from "../support/cleanup.js";
import { runCli, spawnCli } from "../support/cli.js";
import { spawnHookwright, startHookwright } from "../support/hookwright.js";
import { subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";

const QUICKSTART = fileURLToPath(new URL("../../manifests/quickstart", import.meta.url));
const ANY_PORTS = { HOOKWRIGHT_PORT: "0", HOOKWRIGHT_ADMIN_PORT: "0" };

test("the quickstart prints a command that sends an event, which then shows as delivered", async () => {
  const cwd = temporaryFolder();
  const server = spawnCli(["run", "-f", QUICKSTART], { cwd, env: { ...ANY_PORTS, npm_lifecycle_event: "start" } });
  await expect.poll(() => server.output.stderr).toMatch(/Webhook +http:\S+\/hooks\/default\/demo[\s\S]+ send demo\n/);
  expect(server.output.stderr).not.toMatch(/code=|key=/);
  expect(await runCli(["send", "demo"], { cwd })).toMatchObject({ code: 0 });
  await expect.poll(async () => (await runCli(["deliveries", "forward"], { cwd })).stdout).toContain("succeeded");

  expect(statSync(join(cwd, ".hookwright/api-key")).mode & 0o077).toBe(0);
  expect(await server.signal("SIGINT")).toBe(0);
  const lines = server.output.stdout.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(expect.arrayContaining(["listening", "stopped"]));
});

test("SIGTERM lets a delivery in flight finish, and it is not sent again", async () => {
  const receiver = await startReceiver();
  let answer: () => void;
  receiver.answer((_request, response) => {
    answer = () => response.end();
  });
  const server = await spawnHookwright({
    manifests: [
      webhook("open", { generic: { verify: "none" } }),
      subscription("slow", { sources: [{ webhook: "open" }], destination: { http: { url: receiver.url } } }),
    ],
    flags: ["--shutdown-grace", "1m"],
  });
  await server.ready("Subscription", "slow");
  const post = () => fetch(server.hookUrl("open"), { method: "POST", body: "{}" });
  await post();
  await receiver.received(1);
  const exited = server.stop();
  await expect.poll(async () => (await server.api("/readyz")).status).toBe(503);
  await expect.poll(() => fetch(server.publicUrl).catch(() => "closed")).toBe("closed");
  answer();
  expect(await exited).toBe(0);

  await server.start();
  expect(await server.json(`${server.path("Subscription", "slow")}/deliveries`)).toMatchObject([
    { state: "succeeded", attempts: 1 },
  ]);
});

test.each([
  [[], {}, "exactly one of -f PATH, --git URL and --kubernetes"],
  [["-f", QUICKSTART, "--kubernetes"], {}, "exactly one of"],
  [["-f", QUICKSTART, "--port", "eighty"], {}, "a whole number from 0 to 65535"],
  [["-f", QUICKSTART, "--retention", "7"], {}, "such as 30s"],
  [["-f", QUICKSTART, "--public-url", "hooks.example.com"], {}, "such as https://hooks.example.com"],
  [["-f", QUICKSTART, "--allow-egress", "10.0.0.0/33"], {}, "10.0.0.0/33"],
  [["-f", QUICKSTART], { HOOKWRIGHT_ANONYMOUS_TOKENS: "maybe" }, "true or false"],
  [["-f", "absent.yaml"], {}, "absent.yaml"],
])("run %j with %j is refused with the fix", async (args, env, advice) => {
  const result = await runCli(["run", ...args], { cwd: temporaryFolder(), env: { ...ANY_PORTS, ...env } });
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(advice) });
});

test("a port in use names the flag, and a switch set to false in the environment is off", async () => {
  const first = await spawnHookwright({
    manifests: [webhook("open", { generic: {} })],
    env: { HOOKWRIGHT_ANONYMOUS_TOKENS: "false" },
  });
  expect((await fetch(`${first.publicUrl}/token`, { method: "POST" })).status).toBe(401);
  const second = await runCli(["run", "-f", QUICKSTART, "--port", new URL(first.publicUrl).port], {
    cwd: temporaryFolder(),
    env: ANY_PORTS,
  });
  expect(second).toMatchObject({ code: 1, stderr: expect.stringMatching(/in use.*--port/) });
});

test("a request that names the whole URL, as to a proxy, reaches its hook", async () => {
  const server = await startHookwright({ manifests: [webhook("open", { generic: { verify: "none" } })] });
  const [response] = await once(
    request(server.publicUrl, { method: "POST", path: server.hookUrl("open") }).end("{}"),
    "response",
  );
  expect(response.resume().statusCode).toBe(202);
});

test("a log line on a terminal is readable, and outside text cannot forge another", () => {
  const lines: string[] = [];
  const logger = createLogger({ level: "info" }, { isTTY: true, write: (line) => lines.push(line) });
  logger.debug("hidden");
  logger.warn("refused", { resource: "Webhook/default/a", cause: "two\nlines" });
  expect(lines.map(stripVTControlCharacters)).toEqual([
    expect.stringMatching(/^[\d:]{8} WARN {2}refused resource=Webhook\/default\/a cause="two lines"\n$/),
  ]);
});

test("every command has help with an example", async () => {
  const { stdout } = await runCli(["--help"]);
  const commands = [
    ...stdout
      .split("Commands:")[1]
      .split("Example")[0]
      .matchAll(/^ {2}(?!help)([a-z]+)/gm),
  ].map(([, name]) => name);
  expect(commands).toHaveLength(13);
  for (const name of commands)
    expect((await runCli([name, "--help"])).stdout).toMatch(new RegExp(`Examples?:\\n.*hookwright ${name}`));
});
