import type { FastifyReply } from "fastify";
import { Problem } from "../core/problem.js";
import type { Page, PageRequest } from "../store/page.js";
import { DEFAULT_PAGE_SIZE } from "./limits.js";

export function pageRequest(query: { per_page?: number; cursor?: string }): PageRequest {
  return { limit: query.per_page ?? DEFAULT_PAGE_SIZE, cursor: query.cursor };
}

export function numericCursor(cursor: string): number {
  if (/^\d+$/.test(cursor) && Number.isSafeInteger(Number(cursor))) return Number(cursor);
  throw new Problem("InvalidCursor", "Take the cursor from the Link header.");
}

export interface TimeRange {
  since?: number;
  until?: number;
}

export function timeRange(query: { since?: string; until?: string }): TimeRange {
  const [since, until] = [query.since, query.until].map((text) => (text === undefined ? undefined : Date.parse(text)));
  if (Number.isNaN(since) || Number.isNaN(until))
    throw new Problem("InvalidRequest", "Write since and until as times such as 2026-01-31T09:00:00Z.");
  if (since !== undefined && until !== undefined && since > until)
    throw new Problem("InvalidRequest", "since is later than until. Swap them.");
  return { since, until };
}

/** Gives a page's items, and names the next page in `Link`. The link is absolute, as GitHub's clients need it. */
export function linked<Item>(reply: FastifyReply, page: Page<Item>): Item[] {
  if (page.next === undefined) return page.items;
  const { url, host, headers } = reply.request;
  const [path, query] = url.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  parameters.set("cursor", page.next);
  const scheme = headers["x-forwarded-proto"] === "https" ? "https" : "http";
  reply.header("link", `<${scheme}://${host}${path}?${parameters}>; rel="next"`);
  return page.items;
}
