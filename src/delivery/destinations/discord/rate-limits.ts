import { type ReplyHeaders, waitOf } from "../../../providers/discord/replies.js";

/** How long to wait when the requests in flight may use up a window that none of them has reported yet. */
const UNREPORTED_WINDOW_MS = 1000;

/** One of Discord's buckets, as its headers describe it. */
class Bucket {
  inFlight = 0;
  #limit = Number.POSITIVE_INFINITY;
  #remaining = 0;
  #resetAt = 0;

  waitMs(now: number): number {
    if (now >= this.#resetAt) return this.inFlight < this.#limit ? 0 : UNREPORTED_WINDOW_MS;
    return this.inFlight < this.#remaining ? 0 : this.#resetAt - now;
  }

  observe(headers: ReplyHeaders, now: number): void {
    const remaining = Number(headers["x-ratelimit-remaining"]);
    const resetMs = waitOf(headers["x-ratelimit-reset-after"]);
    if (!(remaining >= 0) || resetMs === undefined) return;
    // Replies can overtake each other, so within a window the lowest count holds.
    this.#remaining = now < this.#resetAt ? Math.min(this.#remaining, remaining) : remaining;
    this.#resetAt = Math.max(this.#resetAt, now + resetMs);
    this.#limit = Math.max(1, Number(headers["x-ratelimit-limit"]) || remaining + 1);
  }
}

/** A wait that a 429 imposed. */
export class Hold {
  #until = 0;

  extend(until: number): void {
    this.#until = Math.max(this.#until, until);
  }

  waitMs(now: number): number {
    return Math.max(0, this.#until - now);
  }
}

/** What one webhook has left. Posting, editing, deleting and reading each have a bucket. */
export class RateLimits {
  readonly hold = new Hold();
  /** Shared by every webhook at one base URL: without a bot token, Discord's global limit is by address. */
  readonly globalHold: Hold;
  readonly #buckets = new Map<string, Bucket>();

  constructor(globalHold: Hold) {
    this.globalHold = globalHold;
  }

  /** Zero takes a place, which `settle` gives back. Anything else is how long to wait. */
  reserve(method: string, now: number): number {
    const bucket = this.#bucket(method);
    const waitMs = Math.max(this.hold.waitMs(now), this.globalHold.waitMs(now), bucket.waitMs(now));
    if (waitMs === 0) bucket.inFlight += 1;
    return waitMs;
  }

  settle(method: string, headers: ReplyHeaders | undefined, now: number): void {
    const bucket = this.#bucket(method);
    bucket.inFlight -= 1;
    if (headers) bucket.observe(headers, now);
  }

  #bucket(method: string): Bucket {
    const bucket = this.#buckets.get(method) ?? new Bucket();
    this.#buckets.set(method, bucket);
    return bucket;
  }
}
