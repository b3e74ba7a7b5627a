import { isoTime } from "../core/iso-time.js";

/** Webhook.site's spelling of a time: `2026-01-31 08:15:00`, in UTC. */
export function timestamp(epochMs: number): string {
  return isoTime(epochMs).slice(0, -5).replace("T", " ");
}
