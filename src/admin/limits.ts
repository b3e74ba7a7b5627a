export const DEFAULT_PAGE_SIZE = 30;
export const MAX_PAGE_SIZE = 100;
export const MAX_REQUEST_BYTES = 256 * 1024;
/** A longer body is cut in a JSON reply, and can be downloaded whole. */
export const MAX_SHOWN_BODY_BYTES = 1024 * 1024;
/** Of all the `cid:` images on an email's page, as base64. */
export const MAX_INLINE_IMAGE_CHARACTERS = 16 * 1024 * 1024;
/** Of one event. */
export const MAX_LISTED_DELIVERIES = 1000;
/** Label sets of one metric. What comes after is counted under `_other`. */
export const MAX_SERIES = 5000;
/** How long a scrape or a status request waits for the store before it reports it as down. */
export const STORE_PATIENCE_MS = 3000;
export const SIGN_IN_CODE_MS = 15 * 60_000;
export const SESSION_MS = 12 * 3_600_000;
export const TICKET_MS = 60_000;
export const TRAFFIC_STEPS = 60;
