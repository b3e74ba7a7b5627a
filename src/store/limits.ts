/** Rows that one step of a long job touches, so that intake never waits long for the writer. */
export const ROWS_PER_STEP = 250;

/** Bytes of events that one read holds in memory or one step deletes. A single larger event goes alone. */
export const BYTES_PER_STEP = 8 * 2 ** 20;

/** How far back from the newest delivery a probe is looked for. The rest may be millions that wait behind their keys. */
export const PROBE_SEARCH_ROWS = 250;

/** The longest queue that a list of pending deliveries sorts. Past it, they are picked out of the history. */
export const SORTED_QUEUE_ROWS = 5000;

export const REFUSALS_PER_SOURCE = 100;

export const TRAFFIC_KEPT_MS = 24 * 3_600_000;

/** Below this much free disk SQLite takes no new events, so that deliveries can still be recorded and retention run. */
export const DISK_RESERVE_BYTES = 64 * 2 ** 20;

export const POSTGRES_TIMEOUTS_MS = {
  connect: 3000,
  /** For what a sender or a probe is waiting on. GitHub gives up after ten seconds. */
  urgent: 5000,
  ordinary: 30_000,
} as const;
