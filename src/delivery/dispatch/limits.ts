const MIB = 2 ** 20;

/** What one group commit takes on. One acceptance is never split, whatever its size. */
export const GROUP = { bytes: 8 * MIB, rows: 1024, claims: 128 } as const;

/** Events that wait for their commit. Past this, intake is refused at once. */
export const WAITING = { bytes: 64 * MIB, events: 16_384 } as const;

/** Requests in flight in one process, shared equally between the Subscriptions that have any. */
export const IN_FLIGHT = { requests: 4096, bytes: 48 * MIB } as const;

/** A Subscription with nothing in flight may always send this much, whatever the others hold. */
export const ASSURED_BYTES = MIB / 4;

/** Fresh events are kept for their first attempt, so that it needs no read. */
export const FRESH_EVENTS = { bytes: 16 * MIB, forMs: 10_000 } as const;

export const LONGEST_RETRY_AFTER_MS = 24 * 3_600_000;

/** What a lease has beyond the request's timeout. A delivery that is not sent within half of it is given back. */
export const LEASE_MARGIN_MS = 8000;

/** The most that a slow store adds to a lease. */
export const LONGEST_LEASE_SLACK_MS = 60_000;

export const CIRCUIT = {
  /** Different deliveries that must fail with no success in between. */
  threshold: 10,
  firstProbeMs: 5000,
  longestProbeMs: 30_000,
  /** After so long a probe spends an attempt, so that no queue waits for ever. */
  freeProbesMs: 72 * 3_600_000,
} as const;

/** How far a commit, or a Subscription's requests, may outlast every timeout before the dispatcher counts as stuck. */
export const STUCK_AFTER_MS = 120_000;
