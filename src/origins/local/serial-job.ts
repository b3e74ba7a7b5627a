import { type Cancel, systemClock } from "../../core/clock.js";

/**
 * Runs a job one at a time. Requests that come during a run share the next one. Its waits are for disks and
 * databases, so like socket timeouts they are in real time.
 */
export class SerialJob {
  readonly #work: () => Promise<void>;
  #last: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;
  #timer: { cancel: Cancel; due: number } | undefined;
  #stopped = false;

  constructor(work: () => Promise<void>) {
    this.#work = work;
  }

  /** Settles as a run that starts after this call does. A caller need not wait for it. */
  run(): Promise<void> {
    if (this.#next) return this.#next;
    this.#next = this.#last.then(() => {
      this.#next = undefined;
      return this.#stopped ? undefined : this.#work();
    });
    this.#last = this.#next.catch(() => {});
    return this.#next;
  }

  runWithin(ms: number): void {
    const due = performance.now() + ms;
    if (this.#stopped || (this.#timer && this.#timer.due <= due)) return;
    this.#timer?.cancel();
    const cancel = systemClock.after(ms, () => {
      this.#timer = undefined;
      void this.run();
    });
    this.#timer = { cancel, due };
  }

  /** Waits for the run that is under way, and starts no other. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#timer?.cancel();
    await this.#last;
  }
}
