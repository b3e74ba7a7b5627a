import { expect, test } from "vitest";
import { MINUTE } from "../support/test-clock.js";
import { recovered, redelivered, upTo, withTarget } from "./missed.js";

test("a backlog beyond one pass and beyond what is tracked at once comes in order", async () => {
  const { github, clock, server, remote, fail, eventually } = await withTarget();
  await server.stop();
  clock.advance(60 * MINUTE);
  const [first] = await fail(1);
  // One in two failed, a second apart, on 23 pages.
  const older = upTo(2200).map((n) => ({
    ...first,
    id: String(BigInt(first.id) - 9999n + BigInt(n)),
    guid: `older-${n}`,
    time: first.time - (2200 - n) * 1000,
    statusCode: n % 2 ? 200 : 502,
  }));
  remote.deliveries.unshift(...older);

  await server.start();
  for (const count of [200, 400, 600, 800, 1000])
    await eventually(() => redelivered(remote).length, 2000).toBeGreaterThan(count);
  await eventually(() => recovered(server), 2000).toBe(1101);
  const expected = [...older.filter(({ statusCode }) => statusCode === 502), first].map(({ guid }) => guid);
  expect(redelivered(remote).map(({ guid }) => guid)).toEqual(expected);
  expect(github.requests.filter(({ limited }) => limited)).toEqual([]);
});
