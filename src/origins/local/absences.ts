/** Tells what is gone from what is only between two saves, by how long scans have missed it. */
export class Absences {
  readonly #settleMs: number;
  #since = new Map<string, number>();
  #unsettled = false;

  constructor(settleMs: number) {
    this.#settleMs = settleMs;
  }

  /** Whether the last scan missed something that a later one must confirm. */
  get unsettled(): boolean {
    return this.#unsettled;
  }

  reset(): void {
    this.#since.clear();
  }

  /** Takes all that a scan missed and its start by `performance.now()`. Gives what was missed for long enough. */
  confirm(missing: Iterable<string>, scanStarted: number): Set<string> {
    const now = performance.now();
    const earlier = this.#since;
    this.#since = new Map(Array.from(missing, (key) => [key, earlier.get(key) ?? now]));
    const settled = [...this.#since].filter(
      ([, since]) => this.#settleMs === 0 || scanStarted - since >= this.#settleMs,
    );
    this.#unsettled = settled.length < this.#since.size;
    return new Set(settled.map(([key]) => key));
  }
}
