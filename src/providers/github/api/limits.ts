const MINUTE_MS = 60_000;

// GitHub's secondary limits. Each window is a second longer than GitHub's, which counts on its own clock.
export const POINTS_PER_ENDPOINT = { capacity: 900, spanMs: MINUTE_MS + 1000 };
export const CREATES = [
  { capacity: 80, spanMs: MINUTE_MS + 1000 },
  { capacity: 500, spanMs: 60 * MINUTE_MS + 1000 },
];
export const READ_POINTS = 1;
export const WRITE_POINTS = 5;
export const MOST_IN_FLIGHT = 8;

/** The share of the hourly quota that recovery leaves for managing hooks, and for the token's other users. */
export const RESERVED_SHARE = 0.1;

/** After a secondary limit that names no time. It doubles with each one in a row. */
export const FIRST_PENALTY_MS = MINUTE_MS;
export const LONGEST_PENALTY_MS = 61 * MINUTE_MS;

/** A longer wait is thrown, so that it holds no reconcile worker. */
export const LONGEST_SLEEP_MS = 2000;

export const MOST_REDIRECTS = 3;
/** A delivery's detail holds a payload of up to 25 MB. */
export const LARGEST_REPLY_MIB = 32;
export const PAGE_SIZE = 100;
export const MOST_HOOK_PAGES = 100;

export const ETAG_CACHE_BYTES = 24 * 1024 * 1024;
export const CREDENTIALS_CACHED = 1000;
