import type { ServerOptions } from "node:http";

export const MAX_BODY_BYTES = 25 * 2 ** 20;

export interface UploadLimits {
  /** Held by all unfinished uploads together. */
  totalBytes: number;
  /** For a whole body. */
  timeoutMs: number;
  /** How long the rest of a refused body is thrown away, so that its sender gets to read the answer. */
  lingerMs: number;
}

export const UPLOAD_LIMITS: UploadLimits = { totalBytes: 64 * 2 ** 20, timeoutMs: 30_000, lingerMs: 5000 };

/** Longer ids are replaced by a digest, and longer types are cut. */
export const MAX_EXTERNAL_ID_LENGTH = 200;
export const MAX_EVENT_TYPE_LENGTH = 200;

/** For the public listener. */
export const SERVER_OPTIONS: ServerOptions = {
  maxHeaderSize: 32 * 1024,
  headersTimeout: 10_000,
  requestTimeout: UPLOAD_LIMITS.timeoutMs + 2 * UPLOAD_LIMITS.lingerMs,
  connectionsCheckingInterval: 2000,
  // Longer than the minute that load balancers keep a connection, so that they close it first.
  keepAliveTimeout: 75_000,
};
