/** How long something must stay absent from the disk before it counts as deleted. */
export const SETTLE_MS = 1000;
/** How soon a failed read or write of the store is tried again. */
export const STORE_RETRY_MS = 1000;
/** Lines of `problems`. */
export const MAX_PROBLEMS = 200;
/** Key files below `--secrets-dir`. */
export const MAX_SECRET_FILES = 50_000;
