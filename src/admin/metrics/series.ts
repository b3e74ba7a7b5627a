import { MAX_SERIES } from "../limits.js";

export type Labels = Record<string, string>;

export interface Sample {
  labels: Labels;
  value: number;
  /** Set for the parts of a histogram. */
  metricName?: string;
}

/** The key that stands for everything past the cap. */
const OVERFLOW = "_other/_other/_other";

/**
 * A value for each resource, found by key in one lookup. The metrics library would hash a label object on each of the
 * calls that every event makes, so it sees these only when scraped.
 */
export class SeriesByKey<Value> {
  readonly #values = new Map<string, Value>();
  readonly #create: () => Value;

  constructor(create: () => Value) {
    this.#create = create;
  }

  at(key: string): Value {
    const known = this.#values.get(key);
    if (known !== undefined) return known;
    if (this.#values.size >= MAX_SERIES && key !== OVERFLOW) return this.at(OVERFLOW);
    const created = this.#create();
    this.#values.set(key, created);
    return created;
  }

  keepOnly(wanted: (key: string) => boolean): void {
    for (const key of this.#values.keys()) if (key !== OVERFLOW && !wanted(key)) this.#values.delete(key);
  }

  samples(of: (value: Value, key: string) => Sample | Sample[]): Sample[] {
    return [...this.#values].flatMap(([key, value]) => of(value, key));
  }
}

export class Buckets {
  readonly #bounds: readonly number[];
  readonly #counts: Float64Array;
  #sum = 0;

  /** `bounds` are ascending, in seconds. */
  constructor(bounds: readonly number[]) {
    this.#bounds = [...bounds, Number.POSITIVE_INFINITY];
    this.#counts = new Float64Array(this.#bounds.length);
  }

  observe(ms: number): void {
    // Replicas' clocks differ, so a latency can come out below zero.
    const seconds = Math.max(0, ms / 1000);
    const index = this.#bounds.findIndex((bound) => seconds <= bound);
    this.#counts[index] = (this.#counts[index] ?? 0) + 1;
    this.#sum += seconds;
  }

  samples(name: string, labels: Labels = {}): Sample[] {
    let total = 0;
    const buckets = this.#bounds.map((bound, index) => {
      total += this.#counts[index] ?? 0;
      const le = Number.isFinite(bound) ? String(bound) : "+Inf";
      return { metricName: `${name}_bucket`, labels: { ...labels, le }, value: total };
    });
    return [
      ...buckets,
      { metricName: `${name}_sum`, labels, value: this.#sum },
      { metricName: `${name}_count`, labels, value: total },
    ];
  }
}
