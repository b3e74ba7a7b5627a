import type { Cancel, Clock } from "../core/clock.js";

/**
 * Keys waiting for a worker. A key waits once however often it is added, and is never worked on twice at once: one
 * that is added during its own run goes again afterwards.
 */
export class WorkQueue {
  readonly #waiting = new Set<string>();
  readonly #running = new Map<string, Promise<void>>();
  readonly #again = new Set<string>();
  readonly #timers = new Map<string, Cancel>();
  readonly #workers: number;
  readonly #clock: Clock;
  readonly #work: (key: string) => Promise<number | undefined>;
  #stopped = false;

  /** `work` never rejects. It may return the milliseconds after which to run the key again. */
  constructor(workers: number, clock: Clock, work: (key: string) => Promise<number | undefined>) {
    this.#workers = workers;
    this.#clock = clock;
    this.#work = work;
  }

  add(key: string): void {
    if (this.#stopped) return;
    this.#timers.get(key)?.();
    this.#timers.delete(key);
    (this.#running.has(key) ? this.#again : this.#waiting).add(key);
    this.#fill();
  }

  /** Resolves when the runs under way have ended. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#waiting.clear();
    for (const cancel of this.#timers.values()) cancel();
    await Promise.all(this.#running.values());
  }

  #fill(): void {
    for (const key of this.#waiting) {
      if (this.#running.size >= this.#workers) return;
      this.#waiting.delete(key);
      this.#running.set(key, this.#run(key));
    }
  }

  async #run(key: string): Promise<void> {
    // Lets whoever added the key finish its change, and lets requests in between a long row of quick runs.
    await new Promise(setImmediate);
    this.#again.delete(key);
    const revisitInMs = this.#stopped ? undefined : await this.#work(key);
    this.#running.delete(key);
    if (this.#stopped) return;
    if (this.#again.delete(key)) this.#waiting.add(key);
    else if (revisitInMs !== undefined)
      this.#timers.set(
        key,
        this.#clock.after(revisitInMs, () => this.add(key)),
      );
    this.#fill();
  }
}
