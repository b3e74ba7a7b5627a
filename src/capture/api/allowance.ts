import { LRUCache } from "lru-cache";
import type { Clock } from "../../core/clock.js";

const TRACKED_KEYS = 10_000;

/** So many uses for each key in a fixed window, counted in this process. */
export class Allowance {
  readonly #windows = new LRUCache<string, { used: number; until: number }>({ max: TRACKED_KEYS });
  readonly #limit: { count: number; windowMs: number };
  readonly #clock: Clock;

  constructor(limit: { count: number; windowMs: number }, clock: Clock) {
    this.#limit = limit;
    this.#clock = clock;
  }

  /** 0 while any use is left. */
  waitMs(key: string): number {
    const { used = 0, until = 0 } = this.#windows.get(key) ?? {};
    return used < this.#limit.count ? 0 : Math.max(0, until - this.#clock.now());
  }

  /** With -1, gives one back. */
  use(key: string, step: 1 | -1 = 1): void {
    const now = this.#clock.now();
    const window = this.#windows.get(key);
    if (window && window.until > now) window.used += step;
    else if (step > 0) this.#windows.set(key, { used: 1, until: now + this.#limit.windowMs });
  }
}
