import type { Dispatcher } from "undici";
import type { Clock } from "../../../core/clock.js";
import { type Json, valueAt } from "../../../core/json.js";
import { MASK } from "../../../core/redact.js";
import { API_VERSION, type WebhookAddress } from "../../../providers/discord/address.js";
import {
  ERROR_CODES,
  errorCodeOf,
  explainRefusal,
  parseReply,
  retryAfterOf,
} from "../../../providers/discord/replies.js";
import type { Attempt } from "../../../store/deliveries.js";
import type { SendOutcome } from "../destination.js";
import { exchange } from "../exchange.js";
import type { IncomingResponse } from "../round-trip.js";
import { createSecretMask, type SecretMask } from "../secret-mask.js";
import { MAX_REPLY_BYTES, REQUEST_TIMEOUT_MS } from "./limits.js";
import { type Hold, RateLimits } from "./rate-limits.js";
import { searchOf, type WebhookRequest } from "./requests.js";

export interface Answer {
  outcome: SendOutcome;
  reply?: Json;
}

export interface Transport {
  dispatcher: Dispatcher;
  clock: Clock;
  signal?: AbortSignal;
}

const GONE: Readonly<Record<number, string>> = {
  [ERROR_CODES.unknownWebhook]: "was deleted at Discord",
  [ERROR_CODES.invalidWebhookToken]: "has another token than the one in its URL",
};

/** One webhook at Discord, shared by the Subscriptions that post to it. */
export class WebhookEndpoint {
  readonly #address: WebhookAddress;
  readonly #limits: RateLimits;
  readonly #mask: SecretMask;
  /** Discord blocks an address that keeps calling a dead webhook. */
  #gone: string | undefined;

  constructor(address: WebhookAddress, globalHold: Hold) {
    this.#address = address;
    this.#limits = new RateLimits(globalHold);
    this.#mask = createSecretMask([address.token]);
  }

  /** Never rejects. */
  async call(request: WebhookRequest, { dispatcher, clock, signal }: Transport): Promise<Answer> {
    if (this.#gone) return { outcome: { result: "gone", message: this.#gone } };
    const { method, headers, body } = request;
    const retryAfterMs = this.#limits.reserve(method, clock.now());
    if (retryAfterMs > 0) return { outcome: { result: "throttled", retryAfterMs } };
    const { attempt, response } = await exchange({
      dispatcher,
      clock,
      signal,
      method,
      url: new URL(this.#url(request, this.#address.token)),
      headers,
      body,
      timeoutMs: REQUEST_TIMEOUT_MS,
      maxResponseBytes: MAX_REPLY_BYTES,
      shown: { url: this.#url(request, MASK), body },
      mask: this.#mask,
    });
    this.#limits.settle(method, response?.headers, clock.now());
    if (!response) return { outcome: { result: "retry", attempt } };
    const reply = parseReply(response.body);
    if (!attempt.failure) return { outcome: { result: "succeeded", attempt }, reply };
    if (response.statusCode === 429) return { outcome: this.#throttle(attempt, response, reply, clock.now()) };
    return { outcome: this.#judge(attempt, response.statusCode, reply), reply };
  }

  #url(request: WebhookRequest, token: string): string {
    const { baseUrl, id } = this.#address;
    return `${baseUrl}/v${API_VERSION}/webhooks/${id}/${token}${request.path}${searchOf(request)}`;
  }

  #throttle(attempt: Attempt, { headers }: IncomingResponse, reply: Json | undefined, now: number): SendOutcome {
    const retryAfterMs = retryAfterOf(headers, reply);
    const isGlobal = valueAt(reply, "global") === true || "x-ratelimit-global" in headers;
    (isGlobal ? this.#limits.globalHold : this.#limits.hold).extend(now + retryAfterMs);
    return { result: "throttled", attempt, retryAfterMs };
  }

  #judge(attempt: Attempt, status: number, reply: Json | undefined): SendOutcome {
    const code = errorCodeOf(reply);
    // A refusal with no code is from Cloudflare or a proxy, and says nothing about this message.
    const aboutMessage = status === 400 || status === 413 || (status > 400 && status < 500 && Boolean(code));
    if (!aboutMessage) return { result: "retry", attempt };
    attempt.failure = { cause: "status", message: this.#mask(`Discord refused it: ${explainRefusal(status, reply)}`) };
    const fate = GONE[code ?? 0];
    if (!fate) return { result: "failed", attempt };
    this.#gone = `Webhook ${this.#address.id} ${fate}. Deliveries wait for a new URL: with a bot token, Hookwright gets one; otherwise put one in its Secret.`;
    return { result: "gone", attempt, message: this.#gone };
  }
}
