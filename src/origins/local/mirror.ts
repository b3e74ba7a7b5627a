import { isDeepStrictEqual } from "node:util";
import type { Cancel } from "../../core/clock.js";
import { Problem } from "../../core/problem.js";
import type { Collection } from "../../store/records.js";
import { STORE_RETRY_MS } from "./limits.js";
import { SerialJob } from "./serial-job.js";

/** New values by key. An undefined one deletes. */
export type Changes<Value> = Map<string, Value | undefined>;

/** The collection with the edits that are ahead in line. */
export interface Draft<Value> {
  get(key: string): Value | undefined;
  keys(): Iterable<string>;
}

type Edit<Value> = (draft: Draft<Value>) => Iterable<[string, Value | undefined]>;

interface MirrorOptions<Value> {
  collection: Collection<Value>;
  mayWrite(): boolean;
  /** Called once `values` shows the changes, whichever replica made them. */
  onChange(changes: Changes<Value>): void;
}

// Beyond this many changed keys, one read of everything is cheaper.
const MOST_SINGLE_READS = 64;

/**
 * A collection of the store, held in memory. Edits apply in order, and those that wait together share a transaction.
 * Memory shows a write only once it is durable.
 */
export class Mirror<Value> {
  readonly #options: MirrorOptions<Value>;
  readonly #values = new Map<string, Value>();
  readonly #job = new SerialJob(() => this.#step());
  #stale: Set<string> | "all" = "all";
  #reading = false;
  #stopped = false;
  #edits: Edit<Value>[] = [];
  #unsubscribe: Cancel | undefined;

  constructor(options: MirrorOptions<Value>) {
    this.#options = options;
  }

  get values(): ReadonlyMap<string, Value> {
    return this.#values;
  }

  start(): Promise<void> {
    this.#unsubscribe = this.#options.collection.onChange((key, own) => {
      if (!own) this.invalidate(key);
    });
    return this.#job.run();
  }

  async stop(): Promise<void> {
    this.#unsubscribe?.();
    this.#stopped = true;
    if (this.#edits.length > 0) await this.#job.run().catch(() => {});
    await this.#job.stop();
  }

  /** Reads a key again, or all of them. */
  invalidate(key?: string): void {
    if (key === undefined) this.#stale = "all";
    else if (this.#stale !== "all") this.#stale.add(key);
    void this.#job.run();
  }

  /** Resolves once memory shows every change that this replica has heard of. */
  async caughtUp(): Promise<void> {
    if (this.#reading || this.#stale === "all" || this.#stale.size > 0) await this.#job.run();
  }

  /** `edit` must not throw. */
  update(edit: Edit<Value>): Promise<void> {
    if (this.#stopped) return Promise.reject(new Problem("ShuttingDown", "Hookwright is shutting down."));
    this.#edits.push(edit);
    return this.#job.run();
  }

  async #step(): Promise<void> {
    const edits = this.#edits;
    this.#edits = [];
    await this.#readStale();
    const changes: Changes<Value> = new Map();
    const draft: Draft<Value> = {
      get: (key) => (changes.has(key) ? changes.get(key) : this.#values.get(key)),
      keys: () => new Set([...this.#values.keys(), ...changes.keys()]),
    };
    for (const edit of edits) for (const [key, value] of edit(draft)) changes.set(key, value);
    if (changes.size === 0) return;
    if (!this.#options.mayWrite()) throw new Problem("NotLeader", "Another replica leads, and will do this.");
    // A write that reports a failure may still have been committed.
    await this.#options.collection.write(changes).catch((error) => this.#fail(error));
    this.#show(changes);
  }

  async #readStale(): Promise<void> {
    const stale = this.#stale;
    if (stale !== "all" && stale.size === 0) return;
    this.#stale = new Set();
    this.#reading = true;
    try {
      const read = await this.#read(stale).catch((error) => this.#fail(error));
      this.#show(new Map([...read].filter(([key, value]) => !isDeepStrictEqual(value, this.#values.get(key)))));
    } finally {
      this.#reading = false;
    }
  }

  async #read(stale: Set<string> | "all"): Promise<Changes<Value>> {
    const { collection } = this.#options;
    if (stale !== "all" && stale.size <= MOST_SINGLE_READS) {
      return new Map(await Promise.all([...stale].map(async (key) => [key, await collection.get(key)] as const)));
    }
    const all = await collection.all();
    const keys = stale === "all" ? [...this.#values.keys(), ...all.keys()] : [...stale];
    return new Map(keys.map((key) => [key, all.get(key)]));
  }

  #fail(error: unknown): never {
    this.#stale = "all";
    this.#job.runWithin(STORE_RETRY_MS);
    throw error;
  }

  #show(changes: Changes<Value>): void {
    for (const [key, value] of changes) {
      if (value === undefined) this.#values.delete(key);
      else this.#values.set(key, value);
    }
    if (changes.size > 0) this.#options.onChange(changes);
  }
}
