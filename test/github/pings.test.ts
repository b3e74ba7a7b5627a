import { expect, test } from "vitest";
import { startReceiver } from "../support/receiver.js";
import { MINUTE } from "../support/test-clock.js";
import { hook, setScene } from "./scene.js";

const PINGS = "POST hooks/{hook_id}/pings";
const lastPing = async (server) => (await server.status("Webhook", "acme")).lastPing;

test("each value of the annotation sends one ping, also across a restart, and its own outcome is in status", async () => {
  const { github, credentials, start, eventually, passes } = await setScene();
  const target = await startReceiver();
  const pinged = (value) => hook({ url: target.url }, { annotations: { "hookwright.dev/ping-at": value } });
  const { server } = await start(hook({ url: target.url }));

  server.apply([credentials, pinged("one")]);
  await eventually(() => lastPing(server)).toMatchObject({ state: "succeeded", statusCode: 200 });
  await server.restart();
  await passes(1);
  expect(github.calls(PINGS)).toHaveLength(1);

  target.answer(503);
  github.quirks.logLagMs = MINUTE;
  server.apply([credentials, pinged("two")]);
  await expect.poll(() => lastPing(server)).toMatchObject({ state: "pending" });
  const failure = { state: "failed", statusCode: 503, message: "Invalid HTTP Response: 503" };
  await eventually(() => lastPing(server), 5000).toMatchObject(failure);
  await passes(1);
  // The create and two pings: a ping that failed is not redelivered.
  expect(github.writes).toBe(3);
});

test("a ping from the admin API is found below newer pages, or given up when the log never shows it", async () => {
  const { github, start, eventually } = await setScene();
  const target = await startReceiver();
  const { server, remote } = await start(hook({ url: target.url }));
  const ping = async () => {
    github.quirks.logLagMs = Infinity;
    expect((await server.api(`${server.path("Webhook", "acme")}/pings`, { method: "POST" })).status).toBe(204);
    await github.idle();
    github.quirks.logLagMs = 0;
    return remote.deliveries.at(-1);
  };

  const entry = await ping();
  await Promise.all(Array.from({ length: 110 }, () => github.send("acme", "push")));
  entry.listedAt = 0;
  await eventually(() => lastPing(server)).toMatchObject({ state: "succeeded" });

  await ping();
  await eventually(() => lastPing(server), MINUTE).toMatchObject({
    state: "failed",
    message: expect.stringContaining("15m"),
  });
});

test("GitHub's log shows in status, with its ids exact and its URLs redacted", async () => {
  const { github, start, eventually } = await setScene();
  const { server } = await start(hook({ url: "https://ci.example/", events: ["issues"], recoverMissed: false }));
  const [delivery] = await github.send("acme", "issues", { action: "opened" });
  delivery.status = "POST https://ci.example/in?token=hunter2 gave up";

  await eventually(async () => (await server.status("Webhook", "acme")).recentDeliveries?.[0], MINUTE).toMatchObject({
    id: delivery.id,
    guid: delivery.guid,
    reportedBy: "provider",
    state: "failed",
    event: "issues.opened",
    statusCode: 502,
    message: "POST https://ci.example/in?token=[redacted] gave up",
  });
});
