const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

/** How late an entry may show in a provider's log, the difference between our clocks included. */
export const LOG_LAG_MS = 15 * MINUTE_MS;
export const LOG_PAGE_SIZE = 100;

// A pass holds one of a few workers, so long work is split over passes.
export const PAGES_PER_PASS = 20;
export const REDELIVERING_PER_PASS_MS = 5000;

/** Missed events that are tracked at once for a hook. Newer ones wait in the provider's log. */
export const MOST_TRACKED = 1000;
/** Redeliveries that are recorded together, before they are asked for. */
export const REDELIVERY_BATCH = 10;
/** While a backlog is worked off, the log is paged through no more often than this. */
export const RESCAN_MS = MINUTE_MS;

/** Waits between the tries for one event. There is one try more than there are waits. */
export const REDELIVERY_WAITS_MS = [MINUTE_MS, 10 * MINUTE_MS, HOUR_MS, 6 * HOUR_MS, 24 * HOUR_MS] as const;
/** Tries that may come early once the target answers again. The rest are kept for a fault that takes a person. */
export const HASTENED_TRIES = 4;

/** Waits between rewrites of a secret while no delivery succeeds. The last one repeats. */
export const REPAIR_WAITS_MS = [0, 5 * MINUTE_MS, HOUR_MS, 6 * HOUR_MS, 24 * HOUR_MS] as const;
/** For a hook that points elsewhere, how long after a rewrite a success starts those waits over. */
export const REPAIR_HOLDS_MS = HOUR_MS;
/** How long the log is watched after a request was refused for its signature. */
export const REFUSAL_WATCH_MS = 5 * MINUTE_MS;
