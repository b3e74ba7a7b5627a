/** Webhook.site's spelling of a time: `2026-01-31 08:15:00`, in UTC. */
export function timestamp(epochMs: number): string {
  return new Date(epochMs).toISOString().slice(0, -5).replace("T", " ");
}
