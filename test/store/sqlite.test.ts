import { randomBytes } from "node:crypto";
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/cleanup.js";
import { openTestStore } from "../support/stores.js";
import { TestClock } from "../support/test-clock.js";
import { accept, anEvent, times } from "./exchanges.js";

const filesOf = (folder: string) => readdirSync(folder).map((name) => statSync(join(folder, name)));

test("a folder has one writer at a time, and its files are private", async () => {
  const dataDir = join(temporaryFolder(), "new", "data");
  const store = await openTestStore({ dataDir });
  await accept(store, [anEvent()]);
  await expect(openTestStore({ dataDir })).rejects.toMatchObject({
    reason: "StoreLocked",
    message: expect.stringContaining(dataDir),
  });
  expect(filesOf(dataDir).map((file) => file.mode & 0o777)).toEqual([0o600, 0o600, 0o600, 0o600]);
  await store.close();
  await openTestStore({ dataDir });
});

test("a file that is no database is refused by name", async () => {
  const dataDir = temporaryFolder();
  writeFileSync(join(dataDir, "hookwright.db"), randomBytes(8192));
  await expect(openTestStore({ dataDir })).rejects.toThrow(/hookwright\.db: file is not a database/);
});

test("what retention frees goes back to the disk", async () => {
  const [dataDir, clock] = [temporaryFolder(), new TestClock()];
  const store = await openTestStore({ dataDir }, { clock, retentionMs: 3_600_000 });
  const bytes = () => filesOf(dataDir).reduce((sum, file) => sum + file.size, 0);
  await accept(
    store,
    times(300, () => anEvent({ body: randomBytes(70_000) })),
    { to: [] },
  );
  expect(bytes()).toBeGreaterThan(20_000_000);
  clock.advance(7_200_000);
  await expect.poll(bytes).toBeLessThan(1_000_000);
});

test("a store in memory works with one thread", async () => {
  const store = await openTestStore({ memory: true });
  const event = anEvent();
  await Promise.all([accept(store, [event]), store.records.collection("c").put("k", 1)]);
  expect(await store.events.get(event.id)).toEqual(event);
});
