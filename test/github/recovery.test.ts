import { describe, expect, test } from "vitest";
import { spawnHookwright } from "../support/hookwright.js";
import { subscription } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { MINUTE } from "../support/test-clock.js";
import { recovered, redelivered, sendPushes, upTo, withTarget } from "./missed.js";
import { hook, reasonsLogged, setScene } from "./scene.js";

const REDELIVER = "POST hooks/{hook_id}/deliveries/{delivery_id}/attempts";

test("250 deliveries that failed while the server was stopped each arrive once, oldest first, across a restart", async () => {
  const { github, start, eventually, passes } = await setScene();
  const receiver = await startReceiver();
  const forward = subscription("forward", {
    sources: [{ webhook: "acme" }],
    orderBy: '"all"',
    destination: { http: { url: receiver.url } },
  });
  // With no deduplication, a second redelivery would show.
  const { server, remote } = await start(hook({}, { spec: { dedupeWindow: "0s" } }), forward);
  await server.stop();
  const failed = await sendPushes(github, 250);
  expect(failed.every(({ id, statusCode }) => /^\d{19}$/.test(id) && statusCode === 502)).toBe(true);

  await server.start();
  // GitHub's limit of 180 writes a minute ends the first round.
  await receiver.received(180);
  await server.restart();
  await eventually(() => recovered(server)).toBe(250);
  await passes(3);

  expect((await receiver.received(250)).map(({ body }) => JSON.parse(body).n)).toEqual(upTo(250));
  expect(redelivered(remote).map(({ guid }) => guid)).toEqual(failed.map(({ guid }) => guid));
});

test("a kill in the middle of recovery loses nothing and repeats nothing", async () => {
  const { github, credentials } = await setScene();
  const server = await spawnHookwright({ manifests: [credentials, hook()] });
  await server.ready("Webhook", "acme");
  await server.kill();
  const failed = await sendPushes(github, 40);

  // This holds it inside its first batch, all of which is on record as asked for.
  const relent = github.failNext({
    endpoint: REDELIVER,
    status: 429,
    headers: { "retry-after": "1" },
    times: Infinity,
  });
  await server.start();
  await expect.poll(() => github.calls(REDELIVER).length).toBeGreaterThan(0);
  await server.kill();
  relent();

  await server.start();
  await expect.poll(() => recovered(server)).toBe(40);
  const arrived = redelivered(github.hooks()[0]).map(({ guid, statusCode }) => [guid, statusCode]);
  expect(arrived).toEqual(failed.map(({ guid }) => [guid, 202]));
});

test("an event that GitHub logged as failed, but that was stored, is not asked for", async () => {
  const { github, start, passes } = await setScene();
  await start(hook());
  const [stored] = await github.send("acme", "push");
  Object.assign(stored, { statusCode: 504, status: "timed out" });
  await passes(2);
  expect(github.calls(REDELIVER)).toEqual([]);
});

describe("a hook that points elsewhere", () => {
  test("gets each event once although the log is ten minutes late", async () => {
    const { github, clock, server, remote, fail, eventually } = await withTarget();
    github.quirks.logLagMs = 10 * MINUTE;
    const failed = await fail(3);
    // Newer entries that show at once must not hide the late ones.
    github.quirks.logLagMs = 0;
    clock.advance(MINUTE);
    await github.send("acme", "push");
    github.quirks.logLagMs = 10 * MINUTE;

    await eventually(() => recovered(server), 10_000).toBe(3);
    expect(redelivered(remote).map(({ guid }) => guid)).toEqual(failed.map(({ guid }) => guid));
  });

  test("is not sent what someone redelivered by hand, nor what is past GitHub's reach", async () => {
    const { github, clock, server, remote, fail, eventually } = await withTarget();
    await server.stop();
    await fail(1);
    clock.advance(73 * 60 * MINUTE);
    const [byHand, missed] = await fail(2);
    github.redeliver(remote, byHand);
    await github.idle();

    await server.start();
    await eventually(() => recovered(server)).toBe(1);
    expect(github.calls(REDELIVER).map(({ path }) => path.split("/").at(-2))).toEqual([missed.id]);
  });

  test("is asked six times for an event that always fails, restarts included", async () => {
    const { github, server, target, eventually, passes } = await withTarget();
    target.answer(500);
    const [{ guid }] = await github.send("acme", "push");
    await eventually(() => github.calls(REDELIVER).length, MINUTE).toBeGreaterThanOrEqual(2);
    await server.restart();

    await eventually(() => reasonsLogged(server, "RecoveryAbandoned"), 30 * MINUTE).toHaveLength(1);
    await passes(3, 60 * MINUTE);
    const times = github.calls(REDELIVER).map(({ time }) => time);
    expect(times).toHaveLength(6);
    expect(times[5] - times[4]).toBeGreaterThan(23 * 60 * MINUTE);
    expect(reasonsLogged(server, "RecoveryAbandoned").map(({ msg }) => msg)).toEqual([expect.stringContaining(guid)]);
    expect(await recovered(server)).toBe(0);
  });

  test("is asked again soon once it answers again", async () => {
    const { github, server, remote, target, eventually } = await withTarget();
    target.answer(500);
    await github.send("acme", "push");
    await eventually(() => redelivered(remote), 10_000).toHaveLength(3);
    const third = github.calls(REDELIVER)[2].time;
    await eventually(() => github.now() - third).toBeGreaterThan(2000);
    target.answer(200);
    await github.send("acme", "push");

    await eventually(() => recovered(server), 10_000).toBe(1);
    expect(github.calls(REDELIVER)[3].time - third).toBeLessThan(59 * MINUTE);
  });

  test("an entry that GitHub refuses, or a 5xx, holds up no other and loses none", async () => {
    const { github, server, remote, fail, eventually } = await withTarget();
    await server.stop();
    const failed = await fail(3);
    github.failNext({ endpoint: REDELIVER, status: 422 });
    github.failNext({ endpoint: REDELIVER, status: 502 });

    await server.start();
    await eventually(() => recovered(server), 10_000).toBe(3);
    expect(
      redelivered(remote)
        .map(({ guid }) => guid)
        .sort(),
    ).toEqual(failed.map(({ guid }) => guid).sort());
  });

  test("is left alone while recoverMissed is off or it is inactive, and catches up afterwards", async () => {
    const { github, credentials, server, target, fail, eventually, passes } = await withTarget({
      recoverMissed: false,
    });
    await fail(2);
    await passes(4);
    await server.update("Webhook", "acme", [credentials, hook({ url: target.url, active: false })]);
    await passes(1);
    expect(github.calls(REDELIVER)).toEqual([]);

    server.apply([credentials, hook({ url: target.url })]);
    await eventually(() => recovered(server)).toBe(2);
  });
});
