import type { Clock } from "../../src/core/clock.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

interface Timer {
  due: number;
  callback: () => void;
  handle?: NodeJS.Timeout;
}

/** Runs with real time, and can also jump ahead. */
export class TestClock implements Clock {
  #offset = 0;
  readonly #timers = new Set<Timer>();

  now = () => Date.now() + this.#offset;

  after(ms: number, callback: () => void) {
    const timer: Timer = { due: this.now() + ms, callback };
    this.#timers.add(timer);
    this.#arm(timer);
    return () => {
      clearTimeout(timer.handle);
      this.#timers.delete(timer);
    };
  }

  /** Timers that fall due fire soon after, in order. */
  advance(ms: number) {
    this.#offset += ms;
    for (const timer of [...this.#timers].sort((a, b) => a.due - b.due)) this.#arm(timer);
  }

  #arm(timer: Timer) {
    clearTimeout(timer.handle);
    const fire = () => {
      if (this.now() < timer.due) return this.#arm(timer);
      this.#timers.delete(timer);
      timer.callback();
    };
    timer.handle = setTimeout(fire, Math.min(Math.max(0, timer.due - this.now()), 2 ** 31 - 1));
  }
}
