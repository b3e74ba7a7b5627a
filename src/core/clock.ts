export type Cancel = () => void;

/** Schedules, windows and expiry read time from here, so that tests can move it. Socket timeouts do not. */
export interface Clock {
  /** Epoch milliseconds. */
  now(): number;
  after(ms: number, callback: () => void): Cancel;
}

// setTimeout fires at once for anything longer.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: Date.now,
  after(ms, callback) {
    let timer: NodeJS.Timeout;
    const wait = (left: number): void => {
      const next = left > LONGEST_TIMER_MS ? (): void => wait(left - LONGEST_TIMER_MS) : callback;
      timer = setTimeout(next, Math.max(0, Math.min(left, LONGEST_TIMER_MS)));
    };
    wait(ms);
    return () => clearTimeout(timer);
  },
};

/** Resolves after `ms`, or as soon as `signal` aborts. It never rejects. */
export function sleep(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const finish = (): void => {
      cancel();
      signal?.removeEventListener("abort", finish);
      resolve();
    };
    const cancel = clock.after(ms, finish);
    signal?.addEventListener("abort", finish);
  });
}
