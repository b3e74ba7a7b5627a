const MINUTE = 60_000;

/** Each kind has its own, so that a slow provider holds up no Subscription. */
export const WORKERS_PER_KIND = 32;
/** Of those, how many one provider's server may keep waiting. */
export const PASSES_PER_SERVER = 8;
/** In case the call for a postponed pass never comes. */
export const POSTPONED_REVISIT_MS = MINUTE;

export const FIRST_BACKOFF_MS = 500;
export const LONGEST_BACKOFF_MS = 5 * MINUTE;
/** What stalled a resource may be mended at the provider, where no watch sees it. */
export const STALLED_REVISIT_MS = 10 * MINUTE;
/** A Ready resource stays so while a rate limit puts its next check off by no more than this. */
export const TOLERATED_POSTPONEMENT_MS = 5 * MINUTE;

export const HISTORY_SPACING_MS = 5000;
export const ACTIVITY_POLL_MS = 250;
export const LONGEST_MESSAGE = 1024;

/** How long a deletion goes on trying before it leaves the remote hook behind, by what stops it. */
export const DELETION_PATIENCE_MS = { noCredential: 2 * MINUTE, refused: 15 * MINUTE, unavailable: 60 * MINUTE };

/** Other replicas must accept a new secret before the provider signs with it. */
export const ROTATION_HEAD_START_MS = 1000;
export const SUBSCRIPTION_ROTATION_GRACE_MS = 24 * 60 * MINUTE;
