import { systemClock } from "../../src/core/clock.js";
import { silentLogger } from "../../src/core/logger.js";
import { type OpenStoreOptions, openStore, type StoreLocation } from "../../src/store/open-store.js";
import { cleanUpLater, temporaryFolder } from "./cleanup.js";
import { type Postgres, startPostgres } from "./postgres.js";

let started: Promise<Postgres> | undefined;

// Registered on import, so it runs after all else that the file cleans up.
cleanUpLater(async () => (await started)?.close());

/** The test file's one PostgreSQL, started on first use. */
export function sharedPostgres() {
  started ??= startPostgres();
  return started;
}

export const SQLITE = {
  name: "sqlite",
  async fresh() {
    const dataDir = temporaryFolder();
    return { location: { dataDir }, flags: ["--data-dir", dataDir] };
  },
};

export const POSTGRES = {
  name: "postgres",
  async fresh() {
    const databaseUrl = await (await sharedPostgres()).createDatabase();
    return { location: { databaseUrl }, flags: ["--database-url", databaseUrl] };
  },
};

/** For `describe.each(STORES)("on $name", ({ fresh }) => ...)`. `flags` are for `hookwright run`. */
export const STORES = [SQLITE, POSTGRES];

/** Closed when the test ends. */
export async function openTestStore(location: StoreLocation, options: Partial<OpenStoreOptions> = {}) {
  const store = await openStore({ location, clock: systemClock, logger: silentLogger, ...options });
  cleanUpLater(() => store.close());
  return store;
}
