import type { Cancel } from "../core/clock.js";

/** A bound on work in progress, overall and for each key. */
export class Slots {
  readonly #total: number;
  readonly #perKey: number;
  readonly #taken = new Map<string, number>();
  #all = 0;

  constructor(total: number, perKey: number) {
    this.#total = total;
    this.#perKey = perKey;
  }

  /** What gives the slot back, or undefined when none is free. */
  take(key: string): Cancel | undefined {
    if (this.#all >= this.#total || (this.#taken.get(key) ?? 0) >= this.#perKey) return undefined;
    this.#count(key, 1);
    return () => this.#count(key, -1);
  }

  #count(key: string, step: number): void {
    const taken = (this.#taken.get(key) ?? 0) + step;
    if (taken === 0) this.#taken.delete(key);
    else this.#taken.set(key, taken);
    this.#all += step;
  }
}
