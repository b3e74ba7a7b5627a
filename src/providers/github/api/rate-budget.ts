import { type Clock, sleep } from "../../../core/clock.js";
import { textAt } from "../../../core/json.js";
import { Problem } from "../../../core/problem.js";
import {
  CREATES,
  FIRST_PENALTY_MS,
  LONGEST_PENALTY_MS,
  LONGEST_SLEEP_MS,
  MOST_IN_FLIGHT,
  POINTS_PER_ENDPOINT,
  READ_POINTS,
  RESERVED_SHARE,
  WRITE_POINTS,
} from "./limits.js";
import { RateWindow, Turns } from "./rate-window.js";
import { numberHeader, type Reply, serverTime } from "./reply.js";

interface Spending {
  /** Such as `GET /hooks/{hook_id}`. */
  endpoint: string;
  /** Who waits, if it comes to that. */
  caller: string;
  /** Whether it must leave the last of the hourly quota alone. */
  canWait?: boolean;
  signal: AbortSignal;
}

const CREATE_ENDPOINT = "POST /hooks";
const SPACING_AFTER_BLOCK_MS = 200;

/** What one token or installation may ask of GitHub, under the hourly quota and the secondary limits. */
export class RateBudget {
  readonly #clock: Clock;
  readonly #windows = new Map<string, RateWindow[]>();
  readonly #strikes = new Map<string, number>();
  readonly #turns = { urgent: new Turns(), canWait: new Turns() };
  readonly #queue: (() => void)[] = [];
  #admitted = 0;
  #inFlight = 0;
  #blockedUntil = 0;
  #quota = { limit: 0, remaining: 0, resetAt: 0 };

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Sends once the limits allow it, or throws `RateLimited` if that is not soon. It never returns a limit's refusal. */
  async spend(spending: Spending, send: () => Promise<Reply>): Promise<Reply> {
    if (this.#admitted < MOST_IN_FLIGHT) this.#admitted += 1;
    else await new Promise<void>((resolve) => this.#queue.push(resolve));
    try {
      const deadline = this.#clock.now() + LONGEST_SLEEP_MS;
      for (;;) {
        const now = this.#clock.now();
        const turn = this.#turn(spending, now);
        if (turn <= now) {
          const reply = await this.#send(spending.endpoint, send);
          if (!this.#noteRefusal(spending.endpoint, reply)) return reply;
        } else if (turn > deadline || spending.signal.aborted) throw rateLimited(turn - now);
        else await sleep(this.#clock, turn - now, spending.signal);
      }
    } finally {
      const next = this.#queue.shift();
      if (next) next();
      else this.#admitted -= 1;
    }
  }

  #turn({ endpoint, caller, canWait }: Spending, now: number): number {
    const { limit, remaining, resetAt } = this.#quota;
    const isSpent = remaining - this.#inFlight <= (canWait ? limit * RESERVED_SHARE : 0);
    const at = Math.max(this.#blockedUntil, isSpent ? resetAt : 0);
    const turns = canWait ? this.#turns.canWait : this.#turns.urgent;
    if (at > now) return turns.next(caller, { at, spacingMs: SPACING_AFTER_BLOCK_MS }, now);
    return Math.max(...this.#windowsOf(endpoint).map((window) => window.turn(caller, now)));
  }

  #windowsOf(endpoint: string): RateWindow[] {
    let windows = this.#windows.get(endpoint);
    if (!windows) {
      const points = endpoint.startsWith("GET") ? READ_POINTS : WRITE_POINTS;
      const own = { ...POINTS_PER_ENDPOINT, capacity: POINTS_PER_ENDPOINT.capacity / points };
      windows = (endpoint === CREATE_ENDPOINT ? CREATES : [own]).map((limit) => new RateWindow(limit));
      this.#windows.set(endpoint, windows);
    }
    return windows;
  }

  async #send(endpoint: string, send: () => Promise<Reply>): Promise<Reply> {
    const windows = this.#windowsOf(endpoint);
    for (const window of windows) window.begin();
    this.#inFlight += 1;
    try {
      const reply = await send();
      this.#noteQuota(reply);
      return reply;
    } finally {
      this.#inFlight -= 1;
      for (const window of windows) window.end(this.#clock.now());
    }
  }

  /** An Enterprise server with its limits off sends none of these headers. */
  #noteQuota(reply: Reply): void {
    const [limit = 0, remaining, reset] = ["limit", "remaining", "reset"].map((name) =>
      numberHeader(reply, `x-ratelimit-${name}`),
    );
    if (remaining === undefined || reset === undefined) return;
    const now = this.#clock.now();
    const leftMs = reset * 1000 - (serverTime(reply) ?? now);
    this.#quota = { limit, remaining, resetAt: now + bounded(leftMs) };
  }

  /** Whether a limit refused the request. If so, nothing more is sent until it has passed. */
  #noteRefusal(endpoint: string, reply: Reply): boolean {
    const retryAfter = numberHeader(reply, "retry-after");
    const isSpent = numberHeader(reply, "x-ratelimit-remaining") === 0;
    const saysSo = retryAfter !== undefined || isSpent || /rate limit|abuse/i.test(textAt(reply.data, "message") ?? "");
    if (reply.status !== 429 && !(reply.status === 403 && saysSo)) {
      this.#strikes.delete(endpoint);
      return false;
    }
    const now = this.#clock.now();
    if (retryAfter !== undefined) this.#blockedUntil = Math.max(this.#blockedUntil, now + bounded(retryAfter * 1000));
    else if (isSpent && this.#quota.resetAt > now)
      this.#blockedUntil = Math.max(this.#blockedUntil, this.#quota.resetAt);
    else if (this.#blockedUntil <= now) {
      const strikes = this.#strikes.get(endpoint) ?? 0;
      this.#strikes.set(endpoint, strikes + 1);
      this.#blockedUntil = now + bounded(FIRST_PENALTY_MS * 2 ** strikes);
    }
    return true;
  }
}

function bounded(waitMs: number): number {
  return Math.min(Math.max(waitMs, 1000), LONGEST_PENALTY_MS);
}

function rateLimited(retryAfterMs: number): Problem {
  // The message names no time, so that waiting does not rewrite the status.
  const message = "GitHub's rate limit for this credential is spent. Hookwright goes on by itself once it has passed.";
  return new Problem("RateLimited", message, { retryAfterMs });
}
