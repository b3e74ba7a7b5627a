import { type SqlBool, sql } from "kysely";
import type { ReceivedEvent } from "../../core/event.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { Attempt } from "../deliveries.js";
import { ROWS_PER_STEP } from "../limits.js";
import type { DeliveryQueue, Exchange, ExchangeResult, Hold, Scan, ScanStep } from "../queue.js";
import type { ActivityLog } from "./activity-log.js";
import type { Backend, Signal } from "./backend.js";
import { toBatch } from "./batch.js";
import { readCursor } from "./cursor.js";
import { readEvents, withinStep } from "./event-rows.js";
import { ATTEMPT_SLOTS, type Database } from "./tables.js";
import type { Tallies } from "./tallies.js";
import { WITH_WAITING } from "./waiting.js";

interface Parts {
  backend: Backend;
  activity: ActivityLog;
  tallies: Tallies;
  retentionMs: number;
}

export class SqlQueue implements DeliveryQueue {
  readonly #parts: Parts;
  readonly #db: Database;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#db = parts.backend.db;
  }

  async exchange(exchange: Exchange): Promise<ExchangeResult> {
    const { backend, activity, tallies, retentionMs } = this.#parts;
    const signals = signalsOf(exchange);
    const result = await backend.exchange(toBatch(exchange, retentionMs), signals);
    for (const { event } of exchange.events) if (!(event.id in result.duplicates)) tallies.count(event.source, "ok");
    for (const { subscription, attempt } of exchange.settlements)
      if (attempt) tallies.count(subscription, attempt.failure ? "failed" : "ok");
    for (const signal of signals) activity.note(signal);
    return result;
  }

  events(ids: readonly string[]): Promise<Map<string, ReceivedEvent>> {
    return readEvents(this.#db, ids);
  }

  async waiting(): Promise<ResourceKey[]> {
    const query = sql<{
      subscription: string;
    }>`${WITH_WAITING} select subscription from waiting where subscription is not null`;
    return (await query.execute(this.#db)).rows.map((row) => row.subscription);
  }

  async hold(subscription: ResourceKey): Promise<Hold | null> {
    const row = await this.#db
      .selectFrom("resources")
      .select("hold")
      .where("key", "=", subscription)
      .executeTakeFirst();
    return JSON.parse(row?.hold ?? "null");
  }

  async scanFailed(subscription: ResourceKey, { since, until, cursor }: Scan): Promise<ScanStep> {
    const [after, last] = await this.#bounds("deliveries", cursor);
    const rows = await this.#db
      .selectFrom("deliveries")
      .innerJoin("events", "events.id", "deliveries.event_id")
      .select(["deliveries.seq", "events.id", "events.size"])
      .where("subscription", "=", subscription)
      .where("state", "=", sql.lit("failed"))
      .where((eb) => eb.between("deliveries.seq", after + 1, last))
      .where((eb) => eb.between("created_at", ...period(since, until)))
      .where(
        sql<SqlBool>`not exists (select 1 from deliveries as later
          where later.event_id = deliveries.event_id and later.subscription = deliveries.subscription
            and later.seq + 0 between deliveries.seq + 1 and ${last} and later.state <> 'pending')`,
      )
      .orderBy("deliveries.seq")
      .limit(ROWS_PER_STEP)
      .execute();
    return this.#step(rows, last);
  }

  async scanEvents(sources: readonly ResourceKey[], { since, until, cursor }: Scan): Promise<ScanStep> {
    const [after, last] = await this.#bounds("events", cursor);
    if (sources.length === 0) return { events: [] };
    const rows = await this.#db
      .selectFrom("events")
      .select(["seq", "id", "size"])
      .where("source", "in", sources)
      .where((eb) => eb.between("seq", after + 1, last))
      .where((eb) => eb.between("received_at", ...period(since, until)))
      .orderBy("seq")
      .limit(ROWS_PER_STEP)
      .execute();
    return this.#step(rows, last);
  }

  async abandon(subscription: ResourceKey, attempt: Attempt): Promise<number> {
    const count = await this.#db.transaction().execute(async (db) => {
      const resource = db.updateTable("resources").where("key", "=", subscription);
      // It also locks the row against the replicas that are still sending.
      await resource.set({ hold: null, resume_at: 0 }).execute();
      // Newest first: were this cut short, each order key would still have its head.
      const newest = db
        .selectFrom("queue")
        .select("seq")
        .where("subscription", "=", subscription)
        .orderBy("seq", "desc");
      const seqs = (await newest.limit(ROWS_PER_STEP).execute()).map((row) => row.seq);
      if (seqs.length === 0) {
        await db.deleteFrom("rate_slots").where("subscription", "=", subscription).execute();
        return 0;
      }
      await db.deleteFrom("queue").where("subscription", "=", subscription).where("seq", "in", seqs).execute();
      const updated_at = Math.floor(attempt.startedAt);
      const outcome = { state: "failed", cause: attempt.failure?.cause ?? null, updated_at } as const;
      await db.updateTable("deliveries").set(outcome).where("seq", "in", seqs).execute();
      const record = Buffer.from(JSON.stringify(attempt));
      await db
        .insertInto("attempts")
        .values(seqs.map((seq) => ({ id: (seq + 1) * ATTEMPT_SLOTS - 1, record })))
        .onConflict((conflict) => conflict.doNothing())
        .execute();
      await resource
        .set((eb) => ({ pending: eb("pending", "-", seqs.length), failed: eb("failed", "+", seqs.length) }))
        .execute();
      return seqs.length;
    });
    if (count > 0) this.#parts.activity.touch(subscription);
    return count;
  }

  async #bounds(table: "events" | "deliveries", cursor: string | undefined): Promise<[after: number, last: number]> {
    if (cursor !== undefined) return readCursor(cursor, 2) as [number, number];
    const newest = await this.#db.selectFrom(table).select("seq").orderBy("seq", "desc").limit(1).executeTakeFirst();
    return [0, newest?.seq ?? 0];
  }

  async #step(found: { seq: number; id: string; size: number }[], last: number): Promise<ScanStep> {
    const rows = withinStep(found);
    const stored = await this.events(rows.map((row) => row.id));
    const events = rows.flatMap((row) => stored.get(row.id) ?? []);
    const exhausted = rows.length === found.length && found.length < ROWS_PER_STEP;
    return exhausted ? { events } : { events, next: `${rows.at(-1)?.seq}.${last}` };
  }
}

function period(since = 0, until = Number.MAX_SAFE_INTEGER): [number, number] {
  return [Math.floor(since), Math.floor(until)];
}

/** A claim alone is no activity: otherwise replicas would wake each other without end. */
function signalsOf({ events, deliveries, settlements, gates }: Exchange): Signal[] {
  const sources = new Set(events.map(({ event }) => event.source));
  const active = new Set(sources);
  for (const rows of [deliveries, settlements, gates]) for (const row of rows) active.add(row.subscription);
  const signals: Signal[] = [
    { topic: "activity", keys: [...active] },
    { topic: "arrival", keys: [...sources] },
  ];
  return signals.filter((signal) => signal.keys.length > 0);
}
