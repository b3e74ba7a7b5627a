/** To ask the remote where the ref points. A start waits this long for a remote that does not answer. */
export const ASK_TIMEOUT_MS = 15_000;
/** For a fetch, and for each command on the local copy. */
export const WORK_TIMEOUT_MS = 120_000;
/** Of a list of refs, or of all the paths in a commit. */
export const MAX_LISTING_BYTES = 64 * 2 ** 20;
export const MAX_LINK_BYTES = 4096;
export const MAX_LINK_HOPS = 40;
/** How long a restart waits for the remote before it serves the last good commit. */
export const HURRIED_WAIT_MS = 500;
