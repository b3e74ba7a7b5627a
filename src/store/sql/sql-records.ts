import type { Cancel, Clock } from "../../core/clock.js";
import { Listeners } from "../../core/listeners.js";
import { ROWS_PER_STEP } from "../limits.js";
import type { Collection, Records } from "../records.js";
import type { Backend } from "./backend.js";

export class SqlRecords implements Records {
  readonly #backend: Backend;
  readonly #clock: Clock;
  readonly #collections = new Map<string, Collection<unknown>>();

  constructor(backend: Backend, clock: Clock) {
    this.#backend = backend;
    this.#clock = clock;
  }

  collection<Value>(name: string): Collection<Value> {
    const collection = this.#collections.get(name) ?? new SqlCollection(name, this.#backend, this.#clock);
    this.#collections.set(name, collection);
    return collection as Collection<Value>;
  }
}

class SqlCollection<Value> implements Collection<Value> {
  readonly #name: string;
  readonly #backend: Backend;
  readonly #clock: Clock;
  readonly #listeners = new Listeners<[key: string | undefined, own: boolean]>();

  constructor(name: string, backend: Backend, clock: Clock) {
    this.#name = name;
    this.#backend = backend;
    this.#clock = clock;
    backend.signals?.onGap(() => this.#listeners.notify(undefined, false));
    backend.signals?.onSignal(({ topic, keys }) => {
      if (topic !== `records/${name}`) return;
      for (const key of keys.length > 0 ? keys : [undefined]) this.#listeners.notify(key, false);
    });
  }

  async get(key: string): Promise<Value | undefined> {
    return (await this.#read(key)).get(key);
  }

  all(): Promise<Map<string, Value>> {
    return this.#read();
  }

  put(key: string, value: Value, options?: { expiresAt?: number }): Promise<void> {
    return this.#write(new Map([[key, value]]), options?.expiresAt);
  }

  write(changes: ReadonlyMap<string, Value | undefined>): Promise<void> {
    return this.#write(changes);
  }

  delete(key: string): Promise<void> {
    return this.#write(new Map([[key, undefined]]));
  }

  onChange(listener: (key: string | undefined, own: boolean) => void): Cancel {
    return this.#listeners.add(listener);
  }

  async #read(key?: string): Promise<Map<string, Value>> {
    let query = this.#backend.db
      .selectFrom("records")
      .select(["key", "value"])
      .where("collection", "=", this.#name)
      .where((eb) => eb("expires_at", "is", null).or("expires_at", ">", Math.floor(this.#clock.now())));
    if (key !== undefined) query = query.where("key", "=", key);
    return new Map((await query.execute()).map((row) => [row.key, JSON.parse(row.value)]));
  }

  async #write(changes: ReadonlyMap<string, Value | undefined>, expiresAt?: number): Promise<void> {
    if (changes.size === 0) return;
    const { db, signals } = this.#backend;
    // Sorted, so that two writers lock rows in the same order.
    const keys = [...changes.keys()].sort();
    const common = { collection: this.#name, expires_at: expiresAt === undefined ? null : Math.ceil(expiresAt) };
    const deletes = keys.filter((key) => changes.get(key) === undefined);
    const puts = keys
      .filter((key) => changes.get(key) !== undefined)
      .map((key) => ({ ...common, key, value: JSON.stringify(changes.get(key)) }));
    await db.transaction().execute(async (transaction) => {
      while (deletes.length > 0) {
        const some = deletes.splice(0, ROWS_PER_STEP);
        await transaction.deleteFrom("records").where("collection", "=", this.#name).where("key", "in", some).execute();
      }
      while (puts.length > 0) {
        await transaction
          .insertInto("records")
          .values(puts.splice(0, ROWS_PER_STEP))
          .onConflict((conflict) =>
            conflict
              .columns(["collection", "key"])
              .doUpdateSet((eb) => ({ value: eb.ref("excluded.value"), expires_at: eb.ref("excluded.expires_at") })),
          )
          .execute();
      }
      await signals?.publish(transaction, [{ topic: `records/${this.#name}`, keys }]);
    });
    for (const key of changes.keys()) this.#listeners.notify(key, true);
  }
}
