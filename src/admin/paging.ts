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
