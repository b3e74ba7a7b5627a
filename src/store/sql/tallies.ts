import type { Clock } from "../../core/clock.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { Refusal } from "../events.js";
import { REFUSALS_PER_SOURCE, ROWS_PER_STEP } from "../limits.js";
import type { Activity } from "../store.js";
import { columnText } from "./column-text.js";
import type { Database, Tables } from "./tables.js";

const FLUSH_DELAY_MS = 1000;
const MINUTE_MS = 60_000;

interface Parts {
  db: Database;
  activity: Activity;
  clock: Clock;
  logger: Logger;
}

/** History that may be lost in a crash. It is gathered in memory, so that a flood costs a few writes a second. */
export class Tallies {
  readonly #parts: Parts;
  #traffic = new Map<string, Tables["traffic"]>();
  #refusals = new Map<ResourceKey, Refusal[]>();
  #filterErrors = new Map<ResourceKey, { count: number; message: string }>();
  #timer: NodeJS.Timeout | undefined;
  #flushed: Promise<void> = Promise.resolve();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  count(key: ResourceKey, result: "ok" | "failed"): void {
    const minute = Math.floor(this.#parts.clock.now() / MINUTE_MS) * MINUTE_MS;
    const name = `${minute}${key}`;
    const bucket = this.#traffic.get(name) ?? { minute, key, ok: 0, failed: 0 };
    bucket[result] += 1;
    this.#traffic.set(name, bucket);
    this.#flushSoon();
  }

  refusal(refusal: Refusal): void {
    const refusals = this.#refusals.get(refusal.source) ?? [];
    if (refusals.push(refusal) > REFUSALS_PER_SOURCE) refusals.shift();
    this.#refusals.set(refusal.source, refusals);
    this.count(refusal.source, "failed");
  }

  filterError(subscription: ResourceKey, message: string): void {
    this.#filterErrors.set(subscription, { count: (this.#filterErrors.get(subscription)?.count ?? 0) + 1, message });
    this.#flushSoon();
  }

  /** Readers call it first, so that a replica sees its own. It never rejects. */
  flush(): Promise<void> {
    if (this.#timer === undefined) return this.#flushed;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#flushed = this.#flushed
      .then(() => this.#write())
      .catch((error) => this.#parts.logger.debug("cannot record history", { error: messageOf(error) }));
    return this.#flushed;
  }

  #flushSoon(): void {
    this.#timer ??= setTimeout(() => void this.flush(), FLUSH_DELAY_MS).unref();
  }

  async #write(): Promise<void> {
    const [traffic, refusals, filterErrors] = [this.#traffic, this.#refusals, this.#filterErrors];
    [this.#traffic, this.#refusals, this.#filterErrors] = [new Map(), new Map(), new Map()];
    // Sorted, so that two replicas lock rows in the same order.
    const buckets = [...traffic].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, bucket]) => bucket);
    while (buckets.length > 0) await this.#addTraffic(buckets.splice(0, ROWS_PER_STEP));
    for (const [source, list] of refusals) await this.#addRefusals(source, list);
    for (const [key, { count, message }] of filterErrors) await this.#addFilterErrors(key, count, columnText(message));
  }

  async #addTraffic(buckets: Tables["traffic"][]): Promise<void> {
    await this.#parts.db
      .insertInto("traffic")
      .values(buckets)
      .onConflict((conflict) =>
        conflict.columns(["minute", "key"]).doUpdateSet((eb) => ({
          ok: eb("traffic.ok", "+", eb.ref("excluded.ok")),
          failed: eb("traffic.failed", "+", eb.ref("excluded.failed")),
        })),
      )
      .execute();
  }

  async #addRefusals(source: ResourceKey, refusals: Refusal[]): Promise<void> {
    const rows = refusals.map((refusal) => ({
      source,
      id: refusal.id,
      time: Math.floor(refusal.time),
      record: JSON.stringify(refusal),
    }));
    await this.#parts.db.transaction().execute(async (db) => {
      await db
        .insertInto("resources")
        .values({ key: source })
        .onConflict((conflict) => conflict.doNothing())
        .execute();
      await db
        .insertInto("refusals")
        .values(rows)
        .onConflict((conflict) => conflict.doNothing())
        .execute();
      const newest = db.selectFrom("refusals").select("id").where("source", "=", source).orderBy("id", "desc");
      const firstDropped = newest.limit(1).offset(REFUSALS_PER_SOURCE);
      await db.deleteFrom("refusals").where("source", "=", source).where("id", "<=", firstDropped).execute();
    });
    this.#parts.activity.touch(source);
  }

  async #addFilterErrors(key: ResourceKey, count: number, message: string): Promise<void> {
    await this.#parts.db
      .insertInto("resources")
      .values({ key, filter_errors: count, last_filter_error: message })
      .onConflict((conflict) =>
        conflict.column("key").doUpdateSet((eb) => ({
          filter_errors: eb("resources.filter_errors", "+", count),
          last_filter_error: message,
        })),
      )
      .execute();
    this.#parts.activity.touch(key);
  }
}
