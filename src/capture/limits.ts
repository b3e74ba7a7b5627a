const MIB = 2 ** 20;
const MINUTE_MS = 60_000;

/** A request's body, or a whole email. */
export const MAX_BODY_BYTES = 10 * MIB;
export const MAX_API_BODY_BYTES = MIB / 2;
export const MAX_NOTE_LENGTH = 10_000;
export const WEEK_MS = 7 * 24 * 60 * MINUTE_MS;
export const SWEEP_INTERVAL_MS = 15_000;

/** What one bin keeps before its oldest requests go. */
export const BIN = { requests: 10_000, bytes: 256 * MIB } as const;
export const ANONYMOUS = {
  requests: 500,
  bytes: 16 * MIB,
  tokens: 500,
  perAddress: { count: 10, windowMs: MINUTE_MS },
} as const;

/** What is parsed out of a body. The body itself is kept whole. */
export const PARSED = { fields: 1000, files: 100, textLength: MIB, nameLength: 255 } as const;

export const DELAYED_REPLIES = { total: 1000, perBin: 100 } as const;
export const PAGE = { size: 50, maxSize: 100 } as const;
export const SEARCH = { length: 500, terms: 32, depth: 8, textLength: MIB } as const;
export const SEARCHES = { total: 128, perBin: 32 } as const;
export const PASSWORD = { length: 256, guesses: { count: 10, windowMs: MINUTE_MS }, waiting: 32 } as const;

/** How many bins an event may pass through while their Subscriptions still run. */
export const MAX_HOPS = 8;

export const SMTP = {
  connections: 32,
  recipients: 20,
  idleMs: MINUTE_MS,
  connectionMs: 5 * MINUTE_MS,
  /** Of all messages that are being received or stored. */
  bufferedBytes: 64 * MIB,
  headerBytes: MIB / 4,
  parts: 1000,
  lines: 250_000,
  depth: 32,
} as const;
