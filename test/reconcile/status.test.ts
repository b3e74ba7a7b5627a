import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { type Hookwright, startHookwright } from "../support/hookwright.js";
import { secret, subscription, webhook } from "../support/manifests.js";
import { post as postTo } from "../support/post.js";
import { startReceiver } from "../support/receiver.js";
import { TestClock } from "../support/test-clock.js";

const open = webhook("open", { generic: { verify: "none" } });
const forward = (url: string, spec = {}) =>
  subscription("forward", { sources: [{ webhook: "open" }], destination: { http: { url } }, ...spec });
const post = (server: Hookwright, body: object = {}) => postTo(server.hookUrl("open"), body);
const types = (resource) => resource.status.conditions.map(({ type, status }) => `${type}=${status}`);

test("a missing Secret shows as Reconciling, and its arrival reconciles what uses it", async () => {
  const signed = webhook("signed", { generic: {}, secretRef: { name: "signing", key: "value" } });
  const server = await startHookwright({ manifests: [signed] });
  await expect.poll(() => server.condition("Webhook", "signed")).toMatchObject({ reason: "SecretNotFound" });
  expect(types(await server.get("Webhook", "signed"))).toEqual(["Ready=False", "Reconciling=True"]);

  server.apply([signed, secret("signing", { other: "something" })]);
  await expect
    .poll(() => server.condition("Webhook", "signed"))
    .toMatchObject({
      reason: "SecretKeyNotFound",
      message: expect.stringContaining("other"),
    });
  server.apply([signed, secret("signing", { value: "whsec_c2VjcmV0" })]);
  const ready = await server.ready("Webhook", "signed");
  expect(types(ready)).toEqual(["Ready=True"]);
  expect(ready.status).toMatchObject({ observedGeneration: 1, url: server.hookUrl("signed") });
  expect(ready.status.secretName).toBeUndefined();
});

test("no namespace sees another's Secret or Webhook", async () => {
  const elsewhere = { namespace: "other" };
  const server = await startHookwright({
    manifests: [
      open,
      secret("signing", { value: "whsec_c2VjcmV0" }),
      webhook("signed", { generic: {}, secretRef: { name: "signing", key: "value" } }, elsewhere),
      { ...forward("http://127.0.0.1:9"), metadata: { name: "forward", ...elsewhere } },
    ],
  });
  await expect.poll(() => server.condition("Webhook", "other/signed")).toMatchObject({ reason: "SecretNotFound" });
  await expect
    .poll(() => server.condition("Subscription", "other/forward"))
    .toMatchObject({ reason: "SourceNotFound" });
});

test("a source that receives nothing stalls the Subscription", async () => {
  const destination = webhook("open", { discord: { credentialsRef: { name: "absent" } } });
  const server = await startHookwright({ manifests: [destination, forward("http://127.0.0.1:9")] });
  await expect.poll(() => server.condition("Subscription", "forward")).toMatchObject({ reason: "InvalidSource" });
  expect(types(await server.get("Subscription", "forward"))).toEqual(["Ready=False", "Stalled=True"]);
});

test("a generated secret outlives restarts and edits, and goes with its resource", async () => {
  const demo = (spec = {}) => webhook("demo", { generic: {}, ...spec });
  const server = await startHookwright({ manifests: [demo()] });
  const value = async () => (await server.json(`${server.path("Webhook", "demo")}/secret`)).value;
  expect((await server.ready("Webhook", "demo")).status.secretName).toBe("demo-webhook");
  const first = await value();
  await server.restart();
  await server.update("Webhook", "demo", [demo({ dedupeWindow: "1h" })]);
  expect(await value()).toBe(first);

  server.apply([open]);
  await expect.poll(() => server.get("Webhook", "demo")).toBeUndefined();
  server.apply([demo()]);
  await server.ready("Webhook", "demo");
  expect(await value()).not.toBe(first);
});

test("an old secret is accepted for the grace period, through a restart, and then no more", async () => {
  const clock = new TestClock();
  const [old, next] = ["whsec_b2xkLXNlY3JldA==", "whsec_bmV3LXNlY3JldA=="];
  const signed = webhook("signed", {
    generic: {},
    secretRef: { name: "signing", key: "value" },
    dedupeWindow: "0s",
    rotationGrace: "2h",
  });
  const server = await startHookwright({ manifests: [signed, secret("signing", { value: old })], clock });
  const send = async (key: string) => {
    const now = new Date(clock.now());
    const headers = {
      "webhook-id": "id",
      "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
      "webhook-signature": new Webhook(key).sign("id", now, "{}"),
    };
    return (await fetch(server.hookUrl("signed"), { method: "POST", body: "{}", headers })).status;
  };
  await server.ready("Webhook", "signed");
  await server.update("Webhook", "signed", [
    { ...signed, spec: { ...signed.spec, interval: "1h" } },
    secret("signing", { value: next }),
  ]);
  await server.restart();
  clock.advance(110 * 60_000);
  expect([await send(old), await send(next)]).toEqual([202, 202]);
  clock.advance(20 * 60_000);
  expect([await send(old), await send(next)]).toEqual([401, 202]);
});

test("history holds the newest ten with no bodies, and is written no sooner than 5 s after the last", async () => {
  const receiver = await startReceiver();
  const server = await startHookwright({ manifests: [open, forward(receiver.url, { filter: "body.n >= 0" })] });
  await server.ready("Subscription", "forward");
  const status = () => server.status("Subscription", "forward");
  const beforeFirstWrite = Date.now();
  await post(server, { n: 0, type: "first" });
  await expect.poll(async () => (await status()).recentDeliveries).toHaveLength(1);

  await post(server, { lacks: "n" });
  for (let n = 1; n <= 12; n += 1) await post(server, { n, type: `t${n}`, words: "of the body" });
  await expect.poll(async () => (await status()).deliveries).toEqual({ pending: 0, succeeded: 13, failed: 0 });
  expect(Date.now() - beforeFirstWrite).toBeGreaterThanOrEqual(5000);
  const { recentDeliveries, filterErrors } = await status();
  expect(recentDeliveries.map(({ event }) => event)).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 3].map((n) => `t${n}`));
  expect(Object.keys(recentDeliveries[0]).sort()).toEqual([
    "attempts",
    "durationMs",
    "event",
    "id",
    "state",
    "statusCode",
    "time",
  ]);
  expect(filterErrors).toBe(1);
  await expect.poll(async () => (await server.status("Webhook", "open")).recentDeliveries).toHaveLength(10);
  expect(JSON.stringify([await status(), await server.status("Webhook", "open")])).not.toContain("of the body");
});

test("a 410 stalls the Subscription until its spec changes", async () => {
  const receiver = await startReceiver();
  receiver.answer(410);
  const server = await startHookwright({ manifests: [open, forward(receiver.url)] });
  await server.ready("Subscription", "forward");
  await post(server);
  await expect
    .poll(() => server.condition("Subscription", "forward", "Stalled"))
    .toMatchObject({ reason: "DestinationGone" });
  receiver.answer(200);
  server.apply([open, forward(`${receiver.url}/moved`)]);
  expect(types(await server.ready("Subscription", "forward"))).toEqual(["Ready=True", "Delivering=True"]);
  expect((await receiver.received(2))[1].path).toBe("/moved");
});

test("a Subscription that was removed while the server was stopped has its queue settled", async () => {
  const server = await startHookwright({ manifests: [open, forward("http://127.0.0.1:9", { suspend: true })] });
  await expect
    .poll(() => server.condition("Subscription", "forward", "Delivering"))
    .toMatchObject({ reason: "Suspended" });
  await post(server);
  await server.stop();
  server.apply([open]);
  await server.start();
  await expect.poll(() => server.json("/api/v1/deliveries")).toMatchObject([{ state: "failed", cause: "deleted" }]);
});
