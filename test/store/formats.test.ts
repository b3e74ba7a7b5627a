import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import Sqlite from "better-sqlite3";
import { describe, expect, test } from "vitest";
import type { StoreLocation } from "../../src/store/open-store.js";
import { STORE_FORMAT } from "../../src/store/sql/migrations.js";
import { queryPostgres } from "../support/postgres.js";
import { openTestStore, STORES } from "../support/stores.js";
import { accept, anEvent, claim, SOURCE, SUBSCRIPTION, settle, times } from "./exchanges.js";
import { dumpSchema } from "./fixtures/postgres-dump.js";

type Location = Exclude<StoreLocation, { memory: true }>;

const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

async function restore(location: Location, format: number) {
  if ("dataDir" in location)
    writeFileSync(join(location.dataDir, "hookwright.db"), gunzipSync(fixture(`format-${format}.db.gz`)));
  else await queryPostgres(location.databaseUrl, fixture(`format-${format}.sql`).toString());
}

async function query(location: Location, text: string) {
  if ("databaseUrl" in location) return queryPostgres(location.databaseUrl, text);
  const db = new Sqlite(join(location.dataDir, "hookwright.db"));
  const rows = db.prepare(text).all() as { sql: string | null }[];
  db.close();
  return rows;
}

async function schemaOf(location: Location) {
  if ("databaseUrl" in location) return dumpSchema(location.databaseUrl);
  const rows = await query(location, "select sql from sqlite_schema order by name");
  return rows.map((row) => row.sql?.replace(/\s+/g, " "));
}

describe.each(STORES)("formats on $name", ({ fresh }) => {
  test.each(times(STORE_FORMAT, (index) => index + 1))(
    "a store of format %i opens, and goes on where it was",
    async (format) => {
      const { location } = await fresh();
      await restore(location, format);
      const store = await openTestStore(location);
      const { items } = await store.deliveries.list({ subscription: SUBSCRIPTION, limit: 9 });
      expect(items.map((delivery) => delivery.state)).toEqual(["pending", "pending", "failed", "succeeded"]);
      expect(await store.deliveries.attempts(items[2].id)).toMatchObject([{ statusCode: 500 }]);
      expect(await store.events.get("evt_3")).toMatchObject({ source: SOURCE, body: Buffer.from([0, 255, 3]) });
      expect(await store.records.collection("notes").get("greeting")).toEqual({ text: "héllo" });

      const receivedAt = items[0].createdAt + 1000;
      const [repeat, novel] = [anEvent({ externalId: "external-0", receivedAt }), anEvent({ receivedAt })];
      const { duplicates } = await accept(store, [repeat, novel], {
        orderKey: () => "key",
        dedupeWindowMs: 86_400_000,
      });
      expect(duplicates).toEqual({ [repeat.id]: "evt_0" });
      for (const eventId of ["evt_2", "evt_3", novel.id]) {
        const { taken } = await claim(store, { now: receivedAt });
        expect(taken).toMatchObject([{ eventId }]);
        await settle(store, taken, "succeeded");
      }
      await store.close();

      // Also fails when a released migration was edited.
      const { location: made } = await fresh();
      await (await openTestStore(made)).close();
      expect(await schemaOf(location)).toEqual(await schemaOf(made));
    },
  );

  test("a newer format is refused", async () => {
    const { location } = await fresh();
    await restore(location, STORE_FORMAT);
    await query(location, "update store_format set version = version + 1 returning version");
    for (const readOnly of [false, true])
      await expect(openTestStore(location, { readOnly })).rejects.toThrow(
        `has format ${STORE_FORMAT + 1}, and this version`,
      );
  });
});
