import type { Cancel } from "./clock.js";

export class Listeners<Arguments extends unknown[]> {
  readonly #listeners = new Set<(...values: Arguments) => void>();

  add(listener: (...values: Arguments) => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  notify(...values: Arguments): void {
    for (const listener of this.#listeners) listener(...values);
  }
}
