import { expect, test } from "vitest";
import { RetentionWalk } from "../../src/store/sql/retention-walk.js";
import { times } from "./exchanges.js";

test("an old backlog costs each pass a few steps, and hides neither what follows it nor what finishes in it", async () => {
  const rows = new Map(times(1000, (n) => [n + 1, "pending"] as [number, string]));
  const walk = new RetentionWalk();
  const pass = async () => {
    const step = walk.pass(async (after) => {
      const last = [...rows.keys()].find((seq) => seq > after);
      return last === undefined ? undefined : { last, removed: rows.get(last) === "finished" && rows.delete(last) };
    });
    let steps = 0;
    while (await step()) steps += 1;
    return steps;
  };
  expect(await pass()).toBe(1000);

  for (const seq of [3, 500, 999, 1001]) rows.set(seq, "finished");
  expect(await pass()).toBeLessThan(50);
  expect(rows.has(1001)).toBe(false);
  for (let round = 0; round < 25; round++) expect(await pass()).toBeLessThan(50);
  expect(new Set(rows.values())).toEqual(new Set(["pending"]));

  for (const seq of rows.keys()) rows.set(seq, "finished");
  await pass();
  await pass();
  expect(rows.size).toBe(0);
});
