import type Sqlite from "better-sqlite3";
import type { ExchangeResult } from "../queue.js";
import type { Batch, DeliveryRow, EventRow, SettlementRow } from "../sql/batch.js";
import { QUEUE_STATE } from "../sql/tables.js";
import { prepareAll } from "./prepare-all.js";
import { SqliteClaims } from "./sqlite-claims.js";

const { blocked, ready } = QUEUE_STATE;

const STATEMENTS = {
  finish: "delete from queue where subscription = ? and seq = ? and lease = ? returning order_key",
  requeue: `update queue set state = ${ready}, due_at = ?, lease = null where subscription = ? and seq = ? and lease = ?`,
  unblock: `update queue set state = ${ready} where subscription = @subscription and seq = (
    select min(seq) from queue where subscription = @subscription and order_key = @orderKey) and state = ${blocked}`,
  conclude: `update deliveries set state = ?, attempts = ?, updated_at = ?, status_code = ?, duration_ms = ?, cause = ?
    where seq = ?`,
  record: "insert or replace into attempts values (?, ?)",
  answered: `update rate_slots set used_at = iif(used_at < @sentAt, @now, min(used_at, @now))
    where subscription = @subscription and slot = @slot`,
  gate: "update resources set hold = iif(?, ?, hold), resume_at = max(resume_at, ?) where key = ?",
  see: `insert into seen values (?, ?, ?, ?, ?) on conflict do update
    set event_id = excluded.event_id, received_at = excluded.received_at, expires_at = excluded.expires_at
    where received_at <= coalesce(?, received_at)`,
  first: "select event_id from seen where source = ? and external_key = ?",
  event: `insert into events (id, source, type, external_id, received_at, size, head, body) values (?, ?, ?, ?, ?, ?, ?, ?)`,
  delivery: `insert into deliveries (id, subscription, event_id, event_type, source, replay, created_at, updated_at, state, attempts)
    values (?, ?, ?, ?, ?, ?, ?, ?, 'pending', 0)`,
  ahead: "select 1 from queue where subscription = ? and order_key = ? limit 1",
  enqueue: "insert into queue values (?, ?, ?, ?, ?, ?, null)",
  count: `insert into resources (key, pending, succeeded, failed) values (?, ?, ?, ?) on conflict do update
    set pending = pending + excluded.pending, succeeded = succeeded + excluded.succeeded, failed = failed + excluded.failed`,
  know: "insert or ignore into resources (key) values (?)",
};

type Counts = Record<"pending" | "succeeded" | "failed", number>;

/** The hot path on SQLite. postgres/exchange-function.ts does the same there. */
export class SqliteExchange {
  readonly #sql: Record<keyof typeof STATEMENTS, Sqlite.Statement>;
  readonly #claims: SqliteClaims;
  readonly #counts = new Map<string, Counts>();
  readonly apply: (batch: Batch) => ExchangeResult;

  constructor(db: Sqlite.Database) {
    this.#sql = prepareAll(db, STATEMENTS);
    this.#claims = new SqliteClaims(db);
    this.apply = db.transaction((batch: Batch) => this.#apply(batch));
  }

  #apply(batch: Batch): ExchangeResult {
    const duplicates: Record<string, string> = {};
    this.#counts.clear();
    for (const row of batch.settlements) this.#settle(row, batch);
    for (const row of batch.gates) this.#sql.gate.run(Number(row.setsHold), row.hold, row.resumeAt, row.subscription);
    for (const row of batch.events) {
      const first = this.#accept(row, batch.bytes);
      if (first !== undefined) duplicates[row.id] = first;
    }
    for (const row of batch.deliveries) if (!(row.eventId in duplicates)) this.#enqueue(row, batch.now);
    for (const source of new Set(batch.events.map((row) => row.source))) this.#sql.know.run(source);
    for (const [key, { pending, succeeded, failed }] of this.#counts)
      this.#sql.count.run(key, pending, succeeded, failed);
    return { duplicates, claims: this.#claims.take(batch) };
  }

  #settle(row: SettlementRow, { now, bytes }: Batch): void {
    const { subscription, seq, lease, state } = row;
    if (state === "pending") {
      if (this.#sql.requeue.run(row.dueAt, subscription, seq, lease).changes === 0) return;
    } else {
      const queued = this.#sql.finish.get(subscription, seq, lease) as { order_key: string | null } | undefined;
      if (!queued) return;
      if (queued.order_key !== null) this.#sql.unblock.run({ subscription, orderKey: queued.order_key });
      const counts = this.#countsOf(subscription);
      counts.pending -= 1;
      counts[state] += 1;
    }
    if (row.slot !== null) this.#sql.answered.run({ now, subscription, slot: row.slot, sentAt: row.sentAt });
    if (row.attemptId === null) return;
    this.#sql.conclude.run(state, row.attempts, now, row.statusCode, row.durationMs, row.cause, seq);
    this.#sql.record.run(row.attemptId, bytes.subarray(row.recordAt, row.recordAt + row.recordSize));
  }

  /** Gives the id of the first, if this one repeats it. */
  #accept(row: EventRow, bytes: Uint8Array): string | undefined {
    const { id, source, externalKey, receivedAt } = row;
    if (externalKey !== null) {
      const { changes } = this.#sql.see.run(source, externalKey, id, receivedAt, row.seenUntil, row.repeatsAfter);
      if (changes === 0) return this.#sql.first.pluck().get(source, externalKey) as string;
    }
    const head = bytes.subarray(row.headAt, row.headAt + row.headSize);
    const body = bytes.subarray(row.bodyAt, row.bodyAt + row.size);
    this.#sql.event.run(id, source, row.type, row.externalId, receivedAt, row.size, head, body);
    return undefined;
  }

  #enqueue({ id, subscription, eventId, eventType, source, replay, orderKey, size }: DeliveryRow, now: number): void {
    const seq = this.#sql.delivery.run(id, subscription, eventId, eventType, source, replay, now, now).lastInsertRowid;
    const behind = orderKey !== null && this.#sql.ahead.get(subscription, orderKey) !== undefined;
    this.#sql.enqueue.run(subscription, seq, orderKey, size, behind ? blocked : ready, now);
    this.#countsOf(subscription).pending += 1;
  }

  #countsOf(subscription: string): Counts {
    const counts = this.#counts.get(subscription) ?? { pending: 0, succeeded: 0, failed: 0 };
    this.#counts.set(subscription, counts);
    return counts;
  }
}
