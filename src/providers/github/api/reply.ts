import type { Json } from "../../../core/json.js";

export interface Reply {
  status: number;
  headers: Record<string, string | number | undefined>;
  data: Json;
}

export function numberHeader({ headers }: Reply, name: string): number | undefined {
  const value = Number.parseFloat(String(headers[name]));
  return Number.isFinite(value) ? value : undefined;
}

/** GitHub's clock as it answered. Its deadlines are measured against this, since ours may be off. */
export function serverTime({ headers }: Reply): number | undefined {
  return Date.parse(String(headers.date)) || undefined;
}

/** The query of the next page. Its host and path are never used, so a credential cannot be led elsewhere. */
export function nextPage({ headers }: Reply): URLSearchParams | undefined {
  const query = /<[^<>?]*\?([^<>]*)>;\s*rel="next"/.exec(String(headers.link))?.[1];
  return query === undefined ? undefined : new URLSearchParams(query);
}
