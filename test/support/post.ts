/** Text and bytes go as they are, and anything else as JSON. */
export function post(url: string, body: unknown, headers: Record<string, string> = {}) {
  const bytes = typeof body === "string" || body instanceof Buffer ? body : JSON.stringify(body);
  return fetch(url, { method: "POST", body: bytes, headers: { "content-type": "application/json", ...headers } });
}
