import { DiscordAPIError, HTTPError, RateLimitError, REST, type RequestMethod, type RouteLike } from "@discordjs/rest";
import { LRUCache } from "lru-cache";
import { formatDuration } from "../../core/duration.js";
import type { Json } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import { redactSecrets } from "../../core/redact.js";
import { USER_AGENT } from "../../core/version.js";
import { asResponse, type BoundedRequest, boundedRequest } from "../bounded-request.js";
import type { ProviderRuntime } from "../manager.js";
import { API_VERSION } from "./address.js";
import type { Credentials } from "./credentials.js";
import { Refusal } from "./refusal.js";
import { parseReply, retryAfterOf } from "./replies.js";

const LONGEST_SLEEP_MS = 3000;
const CREDENTIALS_CACHED = 1000;

export interface ApiRequest {
  method: RequestMethod;
  route: RouteLike;
  body?: object;
  /** What the request is for, as it reads after "Cannot": `create a webhook in channel 1997...`. */
  purpose: string;
  signal: AbortSignal;
}

const apis = new WeakMap<ProviderRuntime, LRUCache<string, DiscordApi>>();

/** Discord's API as one credential sees it. It throws only Problems, since the library's errors hold the token. */
export class DiscordApi {
  /** Set once the webhook of a `url` credential is known to be deleted. */
  webhookGone = false;
  readonly #credentials: Credentials;
  readonly #runtime: ProviderRuntime;
  readonly #rest: REST;
  #blockedUntil = 0;

  /** Resources with one credential share its rate limits. */
  static for(credentials: Credentials, runtime: ProviderRuntime): DiscordApi {
    const cache = apis.get(runtime) ?? new LRUCache<string, DiscordApi>({ max: CREDENTIALS_CACHED });
    apis.set(runtime, cache);
    const key = JSON.stringify(credentials);
    const api = cache.get(key) ?? new DiscordApi(credentials, runtime);
    cache.set(key, api);
    return api;
  }

  private constructor(credentials: Credentials, runtime: ProviderRuntime) {
    this.#credentials = credentials;
    this.#runtime = runtime;
    this.#rest = new REST({
      api: credentials.baseUrl,
      version: API_VERSION,
      userAgentAppendix: USER_AGENT,
      // The library would repeat a create after a 5xx, and so make a second webhook.
      retries: 0,
      rejectOnRateLimit: ({ retryAfter }) => retryAfter > LONGEST_SLEEP_MS,
      // Its timers would keep a client alive after the cache has dropped it.
      hashSweepInterval: 0,
      handlerSweepInterval: 0,
      makeRequest: (url, init) => this.#transmit(url, init as unknown as BoundedRequest),
    });
  }

  async call({ method, route, body, purpose, signal }: ApiRequest): Promise<unknown> {
    // The library never removes its listener from a signal, so it gets one that lives for this call only.
    const call = new AbortController();
    const abort = (): void => call.abort();
    signal.addEventListener("abort", abort);
    try {
      signal.throwIfAborted();
      return await this.#rest.request({
        method,
        fullRoute: route,
        body,
        signal: call.signal,
        // With `auth` on, one 401 makes the library forget the token.
        auth: false,
        ...(this.#credentials.kind === "bot" && {
          headers: { Authorization: `Bot ${this.#credentials.token}` },
          reason: method === "GET" ? undefined : "Declared in a Hookwright manifest",
        }),
      });
    } catch (error) {
      throw this.#problemOf(error, purpose);
    } finally {
      signal.removeEventListener("abort", abort);
    }
  }

  /** A 429 ends here: the library reads only its headers, and retries at once when they are missing. */
  async #transmit(url: string, init: BoundedRequest): Promise<Response> {
    const { clock, dispatcher } = this.#runtime;
    if (clock.now() < this.#blockedUntil) throw rateLimited(this.#blockedUntil - clock.now());
    const reply = await boundedRequest(url, { ...init, dispatcher });
    const { status, headers, bytes } = reply;
    if (status === 429) {
      const waitMs = retryAfterOf(headers, parseReply(bytes));
      this.#blockedUntil = clock.now() + waitMs;
      throw rateLimited(waitMs);
    }
    if (status >= 300 && status < 400) throw new Error("the reply is a redirect; check the Secret's baseUrl");
    return asResponse(reply);
  }

  #problemOf(error: unknown, purpose: string): Problem {
    if (error instanceof Problem) return error;
    if (error instanceof RateLimitError) return rateLimited(Math.ceil(error.retryAfter));
    const credentials = this.#credentials;
    if (error instanceof DiscordAPIError) {
      return new Refusal({ status: error.status, reply: error.rawError as unknown as Json, purpose, credentials });
    }
    // A SyntaxError quotes the reply, which can hold webhooks' tokens.
    const failure = error instanceof SyntaxError ? "the reply is not JSON" : messageOf(error);
    const cause = error instanceof HTTPError ? `Discord answered ${error.status}` : failure;
    return new Problem("ProviderUnavailable", redactSecrets(`Cannot ${purpose}: ${cause}.`, [credentials.token]));
  }
}

function rateLimited(retryAfterMs: number): Problem {
  const message = `Discord's rate limit is spent. Hookwright tries again in ${formatDuration(retryAfterMs)}.`;
  return new Problem("RateLimited", message, { retryAfterMs });
}
