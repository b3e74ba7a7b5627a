/** Objects in one page of a list. */
export const PAGE_SIZE = 500;
/** Requests in flight to the API server, beside the watches. */
export const CONNECTIONS = 16;
/** Of those, how many may fetch Secrets that nobody is waiting for. */
export const BACKGROUND_FETCHES = 4;
export const REQUEST_TIMEOUT_MS = 30_000;
/** Under the idle timeouts of the usual load balancers, which drop a connection without a word. */
export const IDLE_CONNECTION_MS = 30_000;
/** How often a request that the API server turned away with 429 is sent again. */
export const THROTTLED_RETRIES = 3;
/** How often a write that lost a race is tried on the newer object. */
export const CONFLICT_RETRIES = 5;

/** The API server is asked to end each watch after this long, plus up to a third. */
export const WATCH_SECONDS = 30;
/** A watch that outlives its timeout by this much has stalled. */
export const WATCH_GRACE_MS = 10_000;
/** Mends what no watch reports, such as etcd being restored from a backup. */
export const RELIST_MS = 30 * 60_000;
export const BACKOFF_MS = { first: 500, longest: 10_000 };
/** Between checks of whether a namespace that is watched by name is being deleted. */
export const NAMESPACE_CHECK_MS = { usual: 1500, refused: 60_000 };

/** Tokens and certificates on disk are read again after this long. */
export const CREDENTIALS_MS = 60_000;
/** How often Secrets that nothing refers to any more are dropped from memory. */
export const SECRET_SWEEP_MS = 60_000;
export const SECRET_RETRY_MS = 2000;

/** For each type of Event. What exceeds it is only in the log. */
export const EVENT_RATE = { burst: 50, perSecond: 5 };
/** A repeated Event moves its count at most this often. */
export const EVENT_REPEAT_MS = 60_000;
export const EVENTS_REMEMBERED = 1024;
export const EVENT_MESSAGE_LENGTH = 1024;
