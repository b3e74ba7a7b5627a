/** Of each body in an attempt's record. */
export const MAX_RECORDED_BODY_BYTES = 8192;
export const MAX_RECORDED_HEADERS = 50;
export const MAX_RECORDED_HEADER_LENGTH = 1024;

/** A response is read this far, so that its connection can be used again. Past it the connection is closed. */
export const MAX_RESPONSE_BYTES = 65_536;
/** How long a body that only the record needs may take, once the status is known. */
export const RESPONSE_GRACE_MS = 2000;

export const MAX_RETRY_AFTER_MS = 24 * 3_600_000;
/** Of a header's value that is built from an event. */
export const MAX_HEADER_VALUE_BYTES = 8192;
