import { expect, test } from "vitest";
import { startHookwright } from "../support/hookwright.js";
import { startReceiver } from "../support/receiver.js";
import { POSTGRES } from "../support/stores.js";
import { TestClock } from "../support/test-clock.js";
import { bodyOf, deliveriesOf, HOUR, post, route, source } from "./relay.js";

async function startPair(spec: object) {
  const [{ flags }, receiver, clock] = [await POSTGRES.fresh(), await startReceiver(), new TestClock()];
  const options = { manifests: [source(), route("out", receiver.url, spec)], flags, clock };
  const servers = await Promise.all([startHookwright(options), startHookwright(options)]);
  for (const server of servers) await server.ready("Subscription", "out");
  return { servers, receiver, clock };
}

test("order and concurrency hold while both replicas receive and deliver", async () => {
  const { servers, receiver } = await startPair({ orderBy: "body.key", concurrency: 3 });
  let [open, most] = [0, 0];
  receiver.answer((_, response) => {
    most = Math.max(most, ++open);
    setTimeout(() => {
      open -= 1;
      response.end();
    }, 15);
  });
  const keys = [..."abcdefgh"];
  await Promise.all(
    keys.map(async (key) => {
      for (let n = 0; n < 20; n++) await post(servers[n % 2], { key, n });
    }),
  );
  const bodies = (await receiver.received(160)).map(bodyOf);
  for (const key of keys)
    expect(bodies.filter((body) => body.key === key).map((body) => body.n)).toEqual([...Array(20).keys()]);
  expect(most).toBeLessThanOrEqual(3);
});

test("the replicas share one rate limit and one dedupe window, and one finishes what the other leaves", async () => {
  const { servers, receiver, clock } = await startPair({ rateLimit: { count: 5, per: "1h" } });
  const answers = await Promise.all(
    [...Array(10).keys()].flatMap((n) => servers.map((server) => post(server, { id: `id-${n}` }))),
  );
  expect(answers.filter((answer) => answer.status === 202)).toHaveLength(10);
  await expect
    .poll(async () => (await deliveriesOf(servers[1])).filter(({ state }) => state === "succeeded"))
    .toHaveLength(5);
  expect(receiver.requests).toHaveLength(5);
  await servers[0].stop();
  clock.advance(1.1 * HOUR);
  expect(new Set((await receiver.received(10)).map((request) => bodyOf(request).id)).size).toBe(10);
});
