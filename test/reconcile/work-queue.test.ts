import { expect, test } from "vitest";
import { WorkQueue } from "../../src/reconcile/work-queue.js";
import { TestClock } from "../support/test-clock.js";

function queueOf(workers: number) {
  const clock = new TestClock();
  const runs: { key: string; finish(revisitInMs?: number): void }[] = [];
  const queue = new WorkQueue(workers, clock, (key) => new Promise((finish) => runs.push({ key, finish })));
  return { queue, runs, clock, keys: () => runs.map(({ key }) => key).join(" ") };
}

test("a key waits once, never runs beside itself, and goes again if it was added meanwhile", async () => {
  const { queue, runs, keys } = queueOf(2);
  for (const key of ["a", "a", "b", "c", "c"]) queue.add(key);
  await expect.poll(keys).toBe("a b");
  queue.add("a");
  runs[1].finish();
  await expect.poll(keys).toBe("a b c");
  runs[2].finish();
  queue.add("d");
  await expect.poll(keys).toBe("a b c d");
  runs[0].finish();
  await expect.poll(keys).toBe("a b c d a");
});

test("a revisit comes when it is due, and stopping waits for the run under way", async () => {
  const { queue, runs, clock, keys } = queueOf(1);
  queue.add("a");
  queue.add("b");
  await expect.poll(keys).toBe("a");
  runs[0].finish(3_600_000);
  await expect.poll(keys).toBe("a b");
  runs[1].finish();
  clock.advance(3_600_000);
  await expect.poll(keys).toBe("a b a");

  const order: string[] = [];
  const stopped = queue.stop().then(() => order.push("stopped"));
  await new Promise(setImmediate);
  order.push("finished");
  runs[2].finish(0);
  await stopped;
  expect(order).toEqual(["finished", "stopped"]);
});
