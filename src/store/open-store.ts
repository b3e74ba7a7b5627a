import { Problem } from "../core/problem.js";
import type { Backend } from "./sql/backend.js";
import { readFormat, STORE_FORMAT } from "./sql/migrations.js";
import { createSqlStore, type SqlStore, type StoreOptions } from "./sql-store.js";

export { hasStore } from "./sqlite/database-file.js";
export type { SqlStore };

export type StoreLocation = { dataDir: string } | { databaseUrl: string } | { memory: true };

export interface OpenStoreOptions extends StoreOptions {
  location: StoreLocation;
  /** Takes no lock and writes nothing, so it works beside a running server. A store that was never made reads as empty. */
  readOnly?: boolean;
}

/** Creates the store if need be, and brings it to the current format. Throws a Problem. */
export async function openStore(options: OpenStoreOptions): Promise<SqlStore> {
  const backend = await openBackend(options);
  if (!options.readOnly) return createSqlStore(backend, options);
  let format: number | undefined;
  try {
    format = await readFormat(backend.db, "databaseUrl" in options.location ? "postgres" : "sqlite");
  } finally {
    if (format !== STORE_FORMAT) await backend.close();
  }
  const reading = { ...options, retentionMs: undefined };
  if (format === STORE_FORMAT) return createSqlStore(backend, reading);
  if (format === 0) return openStore({ ...reading, location: { memory: true }, readOnly: false });
  throw new Problem("StoreTooOld", `the store has format ${format}: start "hookwright run" once to upgrade it`);
}

async function openBackend({ location, logger, readOnly = false }: OpenStoreOptions): Promise<Backend> {
  if ("databaseUrl" in location) {
    const { openPostgres } = await import("./postgres/postgres-backend.js");
    return openPostgres(location.databaseUrl, readOnly, logger);
  }
  const { openSqlite } = await import("./sqlite/sqlite-backend.js");
  return openSqlite("dataDir" in location ? location.dataDir : undefined, readOnly);
}
