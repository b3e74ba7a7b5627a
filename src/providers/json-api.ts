import { LRUCache } from "lru-cache";
import { formatDuration } from "../core/duration.js";
import { stringifyJson, tryParseJson } from "../core/exact-json.js";
import { type Json, textAt } from "../core/json.js";
import { messageOf, Problem } from "../core/problem.js";
import { redactSecrets, redactUrls } from "../core/redact.js";
import { sha256 } from "../core/secure-compare.js";
import { printable, truncate } from "../core/text.js";
import { USER_AGENT } from "../core/version.js";
import { boundedRequest, type WholeReply } from "./bounded-request.js";
import type { ProviderRuntime } from "./manager.js";

const LONGEST_ERROR = 300;
const WAIT_MS = { unstated: 60_000, shortest: 1000, longest: 3_600_000 };

type Headers = WholeReply["headers"];

interface JsonApiOptions {
  /** The provider's name, for messages. */
  title: string;
  baseUrl: string;
  authorization: string;
  /** What the token needs, as it reads after "It needs". */
  permissions: string;
  /** Where the provider says how long to wait in a header of its own. */
  waitSeconds?(headers: Headers): number | undefined;
  runtime: ProviderRuntime;
  signal: AbortSignal;
}

export interface Call {
  method: "GET" | "POST" | "PUT" | "DELETE";
  path: string;
  body?: Json;
  /** As it reads after "Cannot": `list webhooks`. */
  purpose: string;
  /** Values in the body that an error must not repeat. */
  secrets?: (string | undefined)[];
}

/** When each credential may call again, so that hooks which share one do not each run into the limit. */
const blockedUntil = new WeakMap<ProviderRuntime, LRUCache<string, number>>();

/** A plain JSON API with a token, for providers that have no client library. It throws only Problems. */
export class JsonApi {
  readonly #options: JsonApiOptions;
  readonly #credential: string;
  readonly #blocks: LRUCache<string, number>;

  constructor(options: JsonApiOptions) {
    this.#options = options;
    this.#credential = sha256(`${options.baseUrl} ${options.authorization}`);
    this.#blocks = blockedUntil.get(options.runtime) ?? new LRUCache({ max: 1000 });
    blockedUntil.set(options.runtime, this.#blocks);
  }

  async call(call: Call): Promise<Json> {
    const wait = (this.#blocks.get(this.#credential) ?? 0) - this.#options.runtime.clock.now();
    if (wait > 0) throw this.#rateLimited(wait);
    const { status, headers, bytes } = await this.#exchange(call);
    const reply = bytes.length === 0 ? null : tryParseJson(bytes.toString());
    if (status >= 200 && status < 300) {
      if (reply === undefined) throw this.unexpected(call.purpose);
      return reply;
    }
    throw status === 429 ? this.#block(headers) : this.#refusal(call, status, reply);
  }

  /** For a reply that is not in the provider's shape. */
  unexpected(purpose: string): Problem {
    const message = `Cannot ${purpose}: the reply is not one of ${this.#options.title}'s. Check the Secret's baseUrl.`;
    return new Problem("ProviderUnavailable", message);
  }

  async #exchange({ method, path, body, purpose }: Call): Promise<WholeReply> {
    const { baseUrl, authorization, runtime, signal } = this.#options;
    const json = "application/json";
    try {
      return await boundedRequest(baseUrl + path, {
        method,
        headers: { authorization, accept: json, "content-type": json, "user-agent": USER_AGENT },
        body: body === undefined ? undefined : stringifyJson(body),
        dispatcher: runtime.dispatcher,
        signal,
      });
    } catch (error) {
      throw error instanceof Problem
        ? error
        : new Problem("ProviderUnavailable", `Cannot ${purpose}: ${messageOf(error)}.`);
    }
  }

  #block(headers: Headers): Problem {
    const seconds = this.#options.waitSeconds?.(headers) ?? Number(headers["retry-after"]);
    const stated = Number.isFinite(seconds) ? seconds * 1000 : WAIT_MS.unstated;
    const wait = Math.min(Math.max(stated, WAIT_MS.shortest), WAIT_MS.longest);
    this.#blocks.set(this.#credential, this.#options.runtime.clock.now() + wait);
    return this.#rateLimited(wait);
  }

  #rateLimited(retryAfterMs: number): Problem {
    const message = `${this.#options.title}'s rate limit is spent. Hookwright tries again in ${formatDuration(retryAfterMs)}.`;
    return new Problem("RateLimited", message, { retryAfterMs });
  }

  #refusal({ purpose, secrets = [] }: Call, status: number, reply: Json | undefined): Problem {
    const { title, permissions } = this.#options;
    const cannot = `Cannot ${purpose}: ${title}`;
    if (status === 401)
      return new Problem("Unauthorized", `${cannot} refused the token. Put a valid one in the Secret.`);
    if (status === 403) return new Problem("Forbidden", `${cannot} forbids this token. It needs ${permissions}.`);
    if (status === 404)
      return new Problem("NotFound", `${cannot} answered 404. Check the names, and the Secret's baseUrl.`);
    if (status !== 400 && status !== 409 && status !== 422) {
      const advice = status < 400 ? " Redirects are not followed: check the Secret's baseUrl." : "";
      return new Problem("ProviderUnavailable", `${cannot} answered ${status}.${advice}`);
    }
    const said = textAt(reply, "error_human") ?? textAt(reply, "error") ?? `status ${status}`;
    const safe = redactUrls(
      redactSecrets(
        said,
        secrets.filter((secret) => secret !== undefined),
      ),
    );
    return new Problem("Rejected", `${cannot} says: ${printable(truncate(safe, LONGEST_ERROR))}`, { terminal: true });
  }
}

/** Undefined for a 404. That alone does not prove that the thing is gone. */
export function unlessNotFound(error: unknown): undefined {
  if (error instanceof Problem && error.reason === "NotFound") return undefined;
  throw error;
}
