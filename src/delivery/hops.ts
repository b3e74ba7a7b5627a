import type { ReceivedEvent } from "../core/event.js";
import { Problem } from "../core/problem.js";

/** Counts the HTTP deliveries that led to a request. No signature covers a header, so it changes none. */
export const HOPS_HEADER = "hookwright-hops";
const MAX_HOPS = 8;

/** The header's value for a delivery of this event. Throws where it would be one hop too many. */
export function nextHop({ headers }: Pick<ReceivedEvent, "headers">): string {
  const given = headers[HOPS_HEADER] ?? "";
  const hops = /^\d+$/.test(given) ? Number(given) : 0;
  if (hops < MAX_HOPS) return String(hops + 1);
  const message = `This event has passed through Hookwright ${MAX_HOPS} times, so it seems to loop. Check that the destination does not lead back to a source.`;
  throw new Problem("Loop", message, { terminal: true });
}
