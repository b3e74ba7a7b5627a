const PER_CONNECTION: ReadonlySet<string> = new Set([
  "host",
  "connection",
  "keep-alive",
  "proxy-connection",
  "content-length",
  "transfer-encoding",
  "te",
  "trailer",
  "upgrade",
  "http2-settings",
  "expect",
]);

/** Whether a header belongs to the message, and not to the connection that it came over. */
export function isEndToEnd(name: string): boolean {
  return !PER_CONNECTION.has(name.toLowerCase());
}
