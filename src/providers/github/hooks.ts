import { type Json, listAt, textAt, valueAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import { MOST_HOOK_PAGES, PAGE_SIZE } from "./api/limits.js";
import type { PlaceApi } from "./api/place-api.js";
import { unexpectedReply } from "./api/refusal.js";
import { nextPage, type Reply } from "./api/reply.js";
import { type BasicAuth, splitUrl } from "./basic-auth.js";

/** What GitHub shows in place of a secret. */
export const SECRET_MASK = "********";

interface HookConfig {
  /** Without credentials. */
  url: string;
  contentType: "json" | "form";
  insecureSSL: boolean;
  hasSecret: boolean;
  basicAuth: BasicAuth | undefined;
}

/** A hook as GitHub has it. */
export interface GithubHook extends HookConfig {
  id: string;
  events: string[];
  active: boolean;
}

/** Events are a set, in which `*` stands for all the others. */
export function eventSet(events: readonly string[]): string[] {
  return events.includes("*") ? ["*"] : [...new Set(events)].sort();
}

export function parseConfig(config: Json | undefined): HookConfig {
  const { url, basicAuth } = splitUrl(textAt(config, "url") ?? "");
  const username = textAt(config, "username");
  return {
    url,
    contentType: textAt(config, "content_type") === "json" ? "json" : "form",
    insecureSSL: textAt(config, "insecure_ssl") === "1",
    hasSecret: textAt(config, "secret") !== undefined,
    basicAuth: username ? { username, password: textAt(config, "password") ?? SECRET_MASK, inUrl: false } : basicAuth,
  };
}

export function parseHook(data: Json): GithubHook {
  const id = textAt(data, "id");
  if (id === undefined) throw unexpectedReply();
  const events = eventSet(listAt(data, "events").map(String));
  return { id, events, active: valueAt(data, "active") === true, ...parseConfig(valueAt(data, "config")) };
}

function parsePage(reply: Reply): { hooks: GithubHook[]; hasMore: boolean } {
  if (!Array.isArray(reply.data)) throw unexpectedReply();
  // A full last page keeps its ETag when a hook is added after it, so its kept `Link` cannot be trusted.
  return {
    hooks: reply.data.map(parseHook),
    hasMore: reply.data.length === PAGE_SIZE || nextPage(reply) !== undefined,
  };
}

export async function listHooks(api: PlaceApi): Promise<GithubHook[]> {
  const all: GithubHook[] = [];
  for (let page = 1; page <= MOST_HOOK_PAGES; page++) {
    const call = { endpoint: "GET /hooks", parameters: { per_page: PAGE_SIZE, page }, purpose: "list the hooks of" };
    const { hooks, hasMore } = await api.read(call, parsePage);
    all.push(...hooks);
    if (!hasMore) return all;
  }
  throw new Problem("ProviderUnavailable", `The ${api.place.title} has over ${MOST_HOOK_PAGES} pages of hooks.`);
}
