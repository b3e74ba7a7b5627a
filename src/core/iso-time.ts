export function isoTime(epochMs: number): string {
  return new Date(epochMs).toISOString();
}

/** To the second, as Kubernetes writes times. */
export function isoSeconds(epochMs: number): string {
  return isoTime(epochMs).replace(/\.\d+/, "");
}
