import { HOUR, MINUTE } from "../../support/test-clock.js";
import { Refusal } from "./model.js";

export const DEFAULT_LIMITS = { perHour: 5000, pointsPerMinute: 900, createsPerMinute: 80, createsPerHour: 500 };

/** Both kinds of limit, for one account. */
export class RateLimits {
  #used = 0;
  #resetAt = 0;
  #points = new Map<string, { time: number; cost: number }[]>();
  #creates: number[] = [];
  readonly #limits: typeof DEFAULT_LIMITS;

  constructor(limits: typeof DEFAULT_LIMITS) {
    this.#limits = limits;
  }

  /** Throws for a request over a limit. */
  admit(endpoint: string, now: number) {
    if (now >= this.#resetAt) [this.#used, this.#resetAt] = [0, Math.ceil((now + HOUR) / 1000) * 1000];
    if (this.#used >= this.#limits.perHour) throw new Refusal(403, "API rate limit exceeded for user ID 1.");

    const points = (this.#points.get(endpoint) ?? []).filter(({ time }) => time > now - MINUTE);
    points.push({ time: now, cost: endpoint.startsWith("GET") ? 1 : 5 });
    this.#points.set(endpoint, points);
    const isCreate = endpoint === "POST hooks";
    const creates = (span: number) => this.#creates.filter((time) => time > now - span).length;
    const { pointsPerMinute, createsPerMinute, createsPerHour } = this.#limits;
    const tooManyCreates = isCreate && (creates(MINUTE) >= createsPerMinute || creates(HOUR) >= createsPerHour);
    if (tooManyCreates || points.reduce((sum, { cost }) => sum + cost, 0) > pointsPerMinute) {
      throw new Refusal(403, "You have exceeded a secondary rate limit. Please wait a few minutes.");
    }
    if (isCreate) this.#creates.push(now);
    this.#used += 1;
  }

  /** A 304 costs no primary quota. */
  refund() {
    this.#used -= 1;
  }

  headers() {
    return {
      "x-ratelimit-limit": String(this.#limits.perHour),
      "x-ratelimit-remaining": String(Math.max(0, this.#limits.perHour - this.#used)),
      "x-ratelimit-used": String(this.#used),
      "x-ratelimit-reset": String(this.#resetAt / 1000),
      "x-ratelimit-resource": "core",
    };
  }
}
