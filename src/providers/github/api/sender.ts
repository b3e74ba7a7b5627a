import { Octokit } from "@octokit/rest";
import type { Dispatcher } from "undici";
import type { JsonObject } from "../../../core/json.js";
import { silentLogger } from "../../../core/logger.js";
import { messageOf, Problem } from "../../../core/problem.js";
import { USER_AGENT } from "../../../core/version.js";
import type { Reply } from "./reply.js";
import { transmit } from "./transport.js";

const API_VERSION = "2022-11-28";

export interface ApiRequest {
  /** Such as `GET /orgs/acme/hooks/{hook_id}`. */
  route: string;
  /** Those that the route does not name go into the query. */
  parameters?: Record<string, string | number | undefined>;
  body?: JsonObject;
  token: string;
  etag?: string;
  signal: AbortSignal;
}

/** Resolves with GitHub's answer whatever its status, and throws a Problem when there is none. */
export type Send = (request: ApiRequest) => Promise<Reply>;

export function createSender(baseUrl: string, dispatcher: Dispatcher): Send {
  const request = { fetch: transmit.bind(undefined, dispatcher), log: silentLogger };
  const octokit = new Octokit({ baseUrl, userAgent: USER_AGENT, log: { ...silentLogger }, request });
  return async ({ route, parameters, body, token, etag, signal }) => {
    try {
      return await octokit.request(route, {
        ...parameters,
        ...(body && { data: body }),
        headers: {
          accept: "application/vnd.github+json",
          authorization: `Bearer ${token}`,
          "x-github-api-version": API_VERSION,
          ...(etag && { "if-none-match": etag }),
        },
        request: { signal },
      });
    } catch (error) {
      // Octokit throws for a 304 too, and reports a network failure as a 500 with no response.
      const { response, cause = error } = error as { response?: Reply; cause?: unknown };
      if (response) return response;
      if (cause instanceof Problem) throw cause;
      throw new Problem("ProviderUnavailable", `Cannot reach GitHub at ${baseUrl}: ${messageOf(cause)}.`);
    }
  };
}
