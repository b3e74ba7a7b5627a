import type { ServerResponse } from "node:http";
import { describe, expect, test } from "vitest";
import { secret, subscription } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { STORES } from "../support/stores.js";
import { bodyOf, deliveriesOf, HOUR, post, postMany, route, source, startRelay } from "./relay.js";

const upTo = (count: number) => [...Array(count).keys()];

describe.each(STORES)("delivery on $name", ({ fresh }) => {
  const start = async (spec?: object) => startRelay((await fresh()).flags, spec);

  test("retries follow the schedule and Retry-After under one id, and end as failed", async () => {
    const { server, receiver, clock, deliveries } = await start({ retry: { schedule: ["1h", "1h"] } });
    const waitAfter = async (attempts: number) => {
      await expect.poll(async () => (await deliveries())[0].attempts).toBe(attempts);
      return (Date.parse((await deliveries())[0].next_attempt_at ?? "") - clock.now()) / HOUR;
    };
    receiver.answer(500);
    await postMany(server, 1);
    expect(Math.abs((await waitAfter(1)) - 1)).toBeLessThan(0.12);
    receiver.answer((_, response) => response.writeHead(429, { "retry-after": "36000" }).end());
    clock.advance(1.1 * HOUR);
    expect(await waitAfter(2)).toBeCloseTo(10, 1);
    clock.advance(10 * HOUR);
    await expect.poll(deliveries).toMatchObject([{ state: "failed", attempts: 3, cause: "status" }]);
    const { id } = (await deliveries())[0];
    expect(receiver.requests.map((request) => request.headers["webhook-id"])).toEqual([id, id, id]);
  });

  test("a failing head holds back its own key and no other, until it has failed for good", async () => {
    const { server, receiver, clock, arrived, count } = await start({
      orderBy: "body.key",
      retry: { schedule: ["1h"] },
    });
    receiver.answer((request, response) => response.writeHead(bodyOf(request).n === 0 ? 500 : 200).end());
    await postMany(server, 3, { key: "a" });
    await postMany(server, 3, { key: "b", from: 3 });
    await expect.poll(() => count("succeeded")).toBe(3);
    expect(arrived()).toEqual([0, 3, 4, 5]);
    clock.advance(2 * HOUR);
    await expect.poll(arrived).toEqual([0, 3, 4, 5, 0, 1, 2]);
  });

  test("a rate limit holds the excess over a restart, and drops none", async () => {
    const { server, clock, arrived, count } = await start({ rateLimit: { count: 3, per: "24h" }, concurrency: 1 });
    await postMany(server, 2);
    await expect.poll(() => count("succeeded")).toBe(2);
    clock.advance(12 * HOUR);
    await server.restart();
    await postMany(server, 4, { from: 2 });
    for (const sent of [3, 5, 6]) {
      await expect.poll(() => count("succeeded")).toBe(sent);
      expect(arrived()).toEqual(upTo(sent));
      clock.advance(12.1 * HOUR);
    }
  });

  test("a hanging destination gets its concurrency and no more, and delays no other", async () => {
    const { server, receiver } = await start();
    const [hanging, held] = [await startReceiver(), [] as ServerResponse[]];
    hanging.answer((_, response) => held.push(response));
    server.apply([route("slow", hanging.url, { concurrency: 3 }, { timeout: "2m" })], "slow.yaml");
    await server.ready("Subscription", "slow");
    await postMany(server, 20);
    await Promise.all([receiver.received(20), hanging.received(3)]);
    expect(hanging.requests).toHaveLength(3);
    hanging.answer(200);
    for (const response of held) response.end();
    expect(await hanging.received(20)).toHaveLength(20);
  });

  test("a suspended backlog of large and small events survives a restart, and is sent from the disk", async () => {
    const { server, receiver, change, count, arrived } = await start({ suspend: true, orderBy: "'all'" });
    await postMany(server, 3);
    await post(server, { n: 3, padding: "x".repeat(25_500_000) });
    await postMany(server, 2, { from: 4 });
    await server.restart();
    expect(receiver.requests).toEqual([]);
    await change({ suspend: false });
    await expect.poll(() => count("succeeded")).toBe(6);
    expect(arrived()).toEqual(upTo(6));
  });

  test("deliveries wait for a missing Secret and spend no attempt", async () => {
    const { server, receiver } = await start();
    const destination = { http: { urlRef: { name: "later", key: "url" } } };
    const waiting = subscription("waiting", { sources: [{ webhook: "in" }], destination, retry: { schedule: [] } });
    server.apply([waiting], "waiting.yaml");
    await expect.poll(() => server.condition("Subscription", "waiting")).toMatchObject({ status: "False" });
    await postMany(server, 1);
    await receiver.received(1);
    server.apply([secret("later", { url: receiver.url })], "secret.yaml");
    await expect.poll(() => deliveriesOf(server, "waiting")).toMatchObject([{ state: "succeeded", attempts: 1 }]);
  });

  test("copies that come at once are stored and sent once", async () => {
    const { server, deliveries } = await start();
    const answers = await Promise.all(upTo(30).map(() => post(server, { id: "same" })));
    expect(answers.filter((answer) => answer.status === 202)).toHaveLength(1);
    expect(new Set(answers.map((answer) => answer.id)).size).toBe(1);
    await expect.poll(deliveries).toMatchObject([{ state: "succeeded" }]);
  });

  test("stopping records what ends in time, and puts the rest back with no attempt spent", async () => {
    const { server, receiver, deliveries, arrived } = await start({ retry: { schedule: [] } });
    const held = new Map<number, ServerResponse>();
    receiver.answer((request, response) => held.set(bodyOf(request).n, response));
    await postMany(server, 2);
    await receiver.received(2);
    const stopped = server.stop();
    held.get(0)?.end();
    await stopped;
    receiver.answer(200);
    await server.start();
    const done = { state: "succeeded", attempts: 1 };
    await expect.poll(deliveries).toMatchObject([done, done]);
    expect(arrived().sort()).toEqual([0, 1, 1]);
  });

  test("deleting a Subscription fails what waits, which can be replayed when it is back", async () => {
    const { server, receiver, deliveries } = await start({ suspend: true });
    await postMany(server, 3);
    server.apply([source()]);
    await expect.poll(() => server.logs).toContainEqual(expect.objectContaining({ deliveries: 3 }));
    server.apply([source(), route("out", receiver.url)]);
    await server.ready("Subscription", "out");
    expect(await deliveries()).toMatchObject(upTo(3).map(() => ({ state: "failed", cause: "deleted", attempts: 0 })));
    await server.api(`${server.path("Subscription", "out")}/replays`, { json: { of: "failed" } });
    await receiver.received(3);
  });

  test("a replay waits behind its key even if the filter would no longer take its event", async () => {
    const { server, receiver, deliveries, count, change, ticking, arrived } = await start({
      orderBy: "body.key",
      retry: { schedule: ["1h"] },
    });
    await postMany(server, 1, { key: "a" });
    await expect.poll(() => count("succeeded")).toBe(1);
    await change({ filter: "body.n > 0" });
    receiver.answer(500);
    await postMany(server, 1, { from: 1, key: "a" });
    await expect.poll(deliveries).toMatchObject([{}, { attempts: 1 }]);
    receiver.answer(200);
    const [{ id }] = await deliveries();
    await server.api(`${server.path("Subscription", "out")}/deliveries/${id}/attempts`, { method: "POST" });
    await ticking(HOUR, arrived).toHaveLength(4);
    expect(arrived()).toEqual([0, 1, 1, 0]);
  });

  test("replays of one, of the failed and of a time range each send again under a new id", async () => {
    const { server, receiver, clock, deliveries, count } = await start({ retry: { schedule: [] } });
    const replay = async (name: string, json: object) =>
      (await (await server.api(`${server.path("Subscription", name)}/replays`, { json })).json()).ids;
    receiver.answer((request, response) => response.writeHead(bodyOf(request).n % 2 ? 500 : 200).end());
    await postMany(server, 2);
    clock.advance(HOUR);
    const since = new Date(clock.now() - HOUR / 2).toISOString();
    await postMany(server, 3, { from: 2 });
    await expect.poll(() => count("pending")).toBe(0);

    receiver.answer(200);
    expect(await replay("out", { of: "failed" })).toHaveLength(2);
    await expect.poll(() => count("succeeded")).toBe(5);
    expect(await replay("out", { of: "failed" })).toEqual([]);

    const again = (id: string) =>
      server.api(`${server.path("Subscription", "out")}/deliveries/${id}/attempts`, { method: "POST" });
    const [{ id }] = await deliveries();
    expect([(await again(id)).status, (await again(id)).status, (await again("msg_none")).status]).toEqual([
      202, 202, 404,
    ]);
    await receiver.received(9);
    expect(new Set(receiver.requests.map((request) => request.headers["webhook-id"])).size).toBe(9);

    const newcomer = await startReceiver();
    server.apply([route("new", newcomer.url, { filter: "body.n != 3", orderBy: "'all'" })], "new.yaml");
    await server.ready("Subscription", "new");
    expect(await replay("new", { of: "events", since })).toHaveLength(2);
    expect((await newcomer.received(2)).map((request) => bodyOf(request).n)).toEqual([2, 4]);
  });
});
