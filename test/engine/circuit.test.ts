import { describe, expect, test } from "vitest";
import { STORES } from "../support/stores.js";
import { bodyOf, HOUR, postMany, startRelay } from "./relay.js";

describe.each(STORES)("the circuit breaker on $name", ({ fresh }) => {
  async function start(spec: object) {
    const relay = await startRelay((await fresh()).flags, { concurrency: 1, ...spec });
    const reason = async () => (await relay.server.condition("Subscription", "out", "Delivering"))?.reason;
    const spent = async () => (await relay.deliveries()).reduce((sum, delivery) => sum + delivery.attempts, 0);
    return { ...relay, reason, spent };
  }

  test("it opens, probes at no cost over a restart, and closes by itself", async () => {
    const { server, receiver, ticking, reason, spent, count } = await start({ retry: { schedule: ["1s"] } });
    receiver.answer(503);
    await postMany(server, 30);
    await ticking(1000, reason).toBe("CircuitOpen");
    const [before, failed, requests] = [await spent(), await count("failed"), receiver.requests.length];
    expect(before).toBeLessThan(20);
    await server.restart();
    await ticking(30_000, () => receiver.requests.length).toBeGreaterThan(requests + 25);
    expect(await spent()).toBe(before);
    receiver.answer(200);
    await ticking(30_000, () => count("succeeded")).toBe(30 - failed);
    await ticking(1000, reason).toBe("Flowing");
  });

  test("one failing delivery runs through its whole schedule and opens nothing", async () => {
    const { server, receiver, deliveries } = await start({ retry: { schedule: Array(14).fill("1ms") } });
    receiver.answer(500);
    await postMany(server, 1);
    await expect.poll(deliveries).toMatchObject([{ state: "failed", attempts: 15 }]);
    expect(server.logText).not.toContain("deliveries are held");
  });

  test("a poison event at the head of the only key runs out, and the circuit closes behind it", async () => {
    const { server, receiver, ticking, reason, deliveries, count } = await start({
      orderBy: "body.key",
      retry: { schedule: [] },
    });
    receiver.answer((request, response) => response.writeHead(bodyOf(request).n <= 10 ? 500 : 200).end());
    await postMany(server, 13, { key: "only" });
    await expect.poll(() => server.logText).toContain("deliveries are held");
    await ticking(30_000, () => count("succeeded")).toBe(2);
    expect((await deliveries())[10]).toMatchObject({ state: "failed", attempts: 1 });
    await ticking(1000, reason).toBe("Flowing");
  });

  test("a good event behind many poison ones closes it, and poison alone runs out after three days", async () => {
    const { server, receiver, clock, ticking, count, arrived } = await start({ retry: { schedule: [] } });
    receiver.answer((request, response) => response.writeHead(bodyOf(request).good ? 200 : 500).end());
    await postMany(server, 25);
    await postMany(server, 1, { from: 25, good: true });
    await ticking(30_000, () => count("failed")).toBe(20);
    expect(arrived().indexOf(25)).toBeLessThan(15);
    clock.advance(72 * HOUR);
    await ticking(30_000, () => count("failed")).toBe(25);
  });

  test("a 410 holds everything, over a restart too, until the spec changes", async () => {
    const { server, receiver, clock, ticking, change, deliveries } = await start({ retry: { schedule: [] } });
    receiver.answer(410);
    await postMany(server, 2);
    await ticking(1000, () => server.condition("Subscription", "out")).toMatchObject({ reason: "DestinationGone" });
    receiver.answer(200);
    clock.advance(100 * HOUR);
    await server.restart();
    await postMany(server, 1, { from: 2 });
    expect(await deliveries()).toMatchObject(Array(3).fill({ state: "pending", attempts: 0 }));
    expect(receiver.requests).toHaveLength(1);
    await change({ concurrency: 2 });
    await expect.poll(deliveries).toMatchObject(Array(3).fill({ state: "succeeded", attempts: 1 }));
  });
});
