import { systemClock } from "../../core/clock.js";
import { silentLogger } from "../../core/logger.js";
import { Problem } from "../../core/problem.js";
import type { ProviderRuntime } from "../../providers/manager.js";
import { hasStore, openStore } from "../../store/open-store.js";
import type { Store } from "../../store/store.js";
import { readAddresses } from "../data-folder.js";
import type { OneShotOptions } from "./options.js";
import { withProviderRuntime } from "./provider-runtime.js";

export interface OneShot {
  store: Store;
  /** There is no data folder: the store is in memory, and forgotten afterwards. */
  stateless: boolean;
  runtime: ProviderRuntime;
  publicUrl(): string;
}

/** What a run with no data folder cannot know. */
export const STATELESS_NOTES = [
  "There is no data folder, so hooks were found again by their external-id annotation or their URL.",
  "A hook whose Webhook was removed or moved is not known here, and is not pruned.",
  "A secret cannot be read back, so a rotated one is not noticed: use apply --write-secrets.",
];

/** `access` is `create` where the user named the data folder, and so wants one. */
export async function withOneShot<Result>(
  options: OneShotOptions,
  access: "read" | "write" | "create",
  work: (oneShot: OneShot) => Promise<Result>,
): Promise<Result> {
  const { dataDir, databaseUrl } = options;
  const stateless = !databaseUrl && access !== "create" && !hasStore(dataDir);
  const kept = databaseUrl ? { databaseUrl } : { dataDir };
  const location = stateless ? { memory: true as const } : kept;
  const known = options.publicUrl ?? (await readAddresses(dataDir))?.publicUrl;
  // Never a guess: a wrong one would point live hooks at nothing.
  const publicUrl = (): string => {
    if (known) return known;
    throw new Problem("PublicUrlMissing", "The hook points at Hookwright: say where that is with --public-url.", {
      terminal: true,
    });
  };
  const readOnly = access === "read" && !stateless;
  const store = await openStore({ location, readOnly, clock: systemClock, logger: silentLogger });
  try {
    return await withProviderRuntime(options.allowEgress, (runtime) => work({ store, stateless, runtime, publicUrl }));
  } finally {
    await store.close();
  }
}
