import { type Expression, type Selectable, type SqlBool, sql } from "kysely";
import { type ResourceKey, resourceKey } from "../../resources/resource.js";
import type {
  Attempt,
  Backlog,
  Deliveries,
  Delivery,
  DeliveryCounts,
  DeliveryQuery,
  TrafficBucket,
} from "../deliveries.js";
import { SORTED_QUEUE_ROWS } from "../limits.js";
import type { Page } from "../page.js";
import { columnText, startsWith, typeOrBelow } from "./column-text.js";
import { pageStart, toPage } from "./cursor.js";
import { ATTEMPT_SLOTS, type Database, QUEUE_STATE, type Tables } from "./tables.js";
import type { Tallies } from "./tallies.js";
import { WITH_WAITING } from "./waiting.js";

const NEXT_ATTEMPT = sql<number | null>`(select due_at from queue as own
  where own.subscription = deliveries.subscription and own.seq = deliveries.seq
    and own.state = ${sql.lit(QUEUE_STATE.ready)})`.as("due_at");

/** The table that a list walks. */
type Driver = "queue" | "deliveries";

export class SqlDeliveries implements Deliveries {
  readonly #db: Database;
  readonly #tallies: Tallies;

  constructor(db: Database, tallies: Tallies) {
    this.#db = db;
    this.#tallies = tallies;
  }

  async get(id: string): Promise<Delivery | undefined> {
    const query = this.#db.selectFrom("deliveries").selectAll().select(NEXT_ATTEMPT);
    const row = await query.where("id", "=", columnText(id)).executeTakeFirst();
    return row && toDelivery(row);
  }

  async attempts(id: string): Promise<Attempt[]> {
    const delivery = await this.#db
      .selectFrom("deliveries")
      .select("seq")
      .where("id", "=", columnText(id))
      .executeTakeFirst();
    if (!delivery) return [];
    const rows = await this.#db
      .selectFrom("attempts")
      .select("record")
      .where("id", ">=", delivery.seq * ATTEMPT_SLOTS)
      .where("id", "<", (delivery.seq + 1) * ATTEMPT_SLOTS)
      .orderBy("id")
      .execute();
    return rows.map((row) => JSON.parse(row.record.toString()));
  }

  async list(query: DeliveryQuery): Promise<Page<Delivery>> {
    const driver = await this.#driverOf(query);
    const rows = await this.#db
      .selectFrom("deliveries")
      .$if(driver === "queue", (select) => select.innerJoin("queue", "queue.seq", "deliveries.seq"))
      .selectAll("deliveries")
      .select(NEXT_ATTEMPT)
      .where((eb) => eb.and(conditions(query, driver)))
      .orderBy(sql.ref(`${driver}.seq`), "desc")
      .limit(query.limit + 1)
      .execute();
    return toPage(rows, query.limit, toDelivery);
  }

  async counts(subscription: ResourceKey): Promise<DeliveryCounts> {
    await this.#tallies.flush();
    const row = await this.#db.selectFrom("resources").selectAll().where("key", "=", subscription).executeTakeFirst();
    if (!row) return { pending: 0, succeeded: 0, failed: 0, filterErrors: 0 };
    const counts = {
      pending: row.pending,
      succeeded: row.succeeded,
      failed: row.failed,
      filterErrors: row.filter_errors,
    };
    return row.last_filter_error === null ? counts : { ...counts, lastFilterError: row.last_filter_error };
  }

  async backlogs(): Promise<Backlog[]> {
    const { rows } = await sql<Backlog>`${WITH_WAITING}
      select subscription,
        (select pending from resources where key = waiting.subscription) as pending,
        (select created_at from deliveries
          where seq = (select min(seq) from queue where queue.subscription = waiting.subscription)) as "oldestCreatedAt"
      from waiting where subscription is not null`.execute(this.#db);
    return rows;
  }

  async traffic({ since, namespace }: { since: number; namespace?: string }): Promise<TrafficBucket[]> {
    await this.#tallies.flush();
    let query = this.#db
      .selectFrom("traffic")
      .selectAll()
      .where("minute", ">", Math.floor(since) - 60_000);
    if (namespace !== undefined) {
      const kinds = ["Webhook", "Subscription", "CaptureToken"] as const;
      query = query.where((eb) => eb.or(kinds.map((kind) => startsWith("key", resourceKey(kind, namespace, "")))));
    }
    return query.orderBy("minute").execute();
  }

  recordFilterError(subscription: ResourceKey, message: string): void {
    this.#tallies.filterError(subscription, message);
  }

  /** Pending deliveries are found through the queue, but across Subscriptions that means sorting all of it. */
  async #driverOf({ state, subscription, eventId }: DeliveryQuery): Promise<Driver> {
    if (state !== "pending" || eventId !== undefined) return "deliveries";
    if (subscription !== undefined) return "queue";
    const beyond = this.#db.selectFrom("queue").select("seq").limit(1).offset(SORTED_QUEUE_ROWS);
    return (await beyond.executeTakeFirst()) ? "deliveries" : "queue";
  }
}

function conditions(query: DeliveryQuery, driver: Driver): Expression<SqlBool>[] {
  const { subscription, namespace, eventId, state, type, since, until, cursor } = query;
  const owner = `${driver}.subscription`;
  const tests = [sql<SqlBool>`${sql.ref(`${driver}.seq`)} < ${pageStart(cursor)}`] as Expression<SqlBool>[];
  if (subscription !== undefined) tests.push(sql`${sql.ref(owner)} = ${columnText(subscription)}`);
  if (namespace !== undefined) tests.push(startsWith(owner, resourceKey("Subscription", namespace, "")));
  if (eventId !== undefined) tests.push(sql`event_id = ${columnText(eventId)}`);
  // A partial index is used only for a literal.
  if (state !== undefined && driver === "deliveries") tests.push(sql`deliveries.state = ${sql.lit(state)}`);
  if (type !== undefined) tests.push(typeOrBelow("event_type", type));
  if (since !== undefined) tests.push(sql`created_at >= ${Math.floor(since)}`);
  if (until !== undefined) tests.push(sql`created_at <= ${Math.floor(until)}`);
  return tests;
}

function toDelivery(row: Selectable<Tables["deliveries"]> & { due_at: number | null }): Delivery {
  return {
    id: row.id,
    subscription: row.subscription,
    eventId: row.event_id,
    eventType: row.event_type,
    source: row.source,
    state: row.state,
    createdAt: row.created_at,
    attempts: row.attempts,
    replay: row.replay === 1,
    nextAttemptAt: row.due_at === null ? undefined : Math.max(row.due_at, row.created_at),
    statusCode: row.status_code ?? undefined,
    durationMs: row.duration_ms ?? undefined,
    cause: row.cause ?? undefined,
  };
}
