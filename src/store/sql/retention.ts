import { setTimeout as pause } from "node:timers/promises";
import { sql } from "kysely";
import { type Clock, sleep } from "../../core/clock.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import { ROWS_PER_STEP, TRAFFIC_KEPT_MS } from "../limits.js";
import type { Backend } from "./backend.js";
import { withinStep } from "./event-rows.js";
import { RetentionWalk, type Stride } from "./retention-walk.js";
import { ATTEMPT_SLOTS } from "./tables.js";

const LONGEST_INTERVAL_MS = 60_000;
const SHORTEST_INTERVAL_MS = 1000;

interface Parts {
  backend: Backend;
  retentionMs: number;
  clock: Clock;
  logger: Logger;
}

/** Removes old history in steps of a few milliseconds, between which intake has the writer. */
export class Retention {
  readonly #parts: Parts;
  readonly #stop = new AbortController();
  readonly #walks = { deliveries: new RetentionWalk(), events: new RetentionWalk() };
  readonly #running: Promise<void>;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#running = this.#run();
  }

  async close(): Promise<void> {
    this.#stop.abort();
    await this.#running;
  }

  async #run(): Promise<void> {
    const { clock, logger, retentionMs } = this.#parts;
    const interval = Math.max(SHORTEST_INTERVAL_MS, Math.min(LONGEST_INTERVAL_MS, retentionMs / 4));
    while (!this.#stop.signal.aborted) {
      // Started first, so that the interval runs from the time that this pass works with.
      const next = sleep(clock, interval, this.#stop.signal);
      try {
        await this.#pass(Math.floor(clock.now()));
      } catch (error) {
        logger.warn("retention failed, and will be tried again", { error: messageOf(error) });
      }
      await next;
    }
  }

  async #pass(now: number): Promise<void> {
    const cutoff = now - this.#parts.retentionMs;
    await this.#repeat(this.#walks.deliveries.pass((after) => this.#dropDeliveries(after, cutoff)));
    await this.#repeat(this.#walks.events.pass((after) => this.#dropEvents(after, cutoff)));
    await this.#dropBefore("seen", ["source", "external_key"], "expires_at", now);
    await this.#dropBefore("records", ["collection", "key"], "expires_at", now);
    await this.#dropBefore("refusals", ["source", "id"], "time", cutoff);
    await this.#dropBefore("traffic", ["minute", "key"], "minute", now - TRAFFIC_KEPT_MS);
    await this.#repeat(() => this.#parts.backend.reclaim());
  }

  async #repeat(step: () => Promise<boolean>): Promise<void> {
    while (!this.#stop.signal.aborted && (await step())) await pause(1);
  }

  /** A delivery is kept for the whole period after it finished, so that a late failure can still be replayed. */
  async #dropDeliveries(after: number, cutoff: number): Promise<Stride | undefined> {
    const { db } = this.#parts.backend;
    const oldest = db.selectFrom("deliveries").select(["seq", "state", "created_at", "updated_at"]);
    const rows = await oldest.where("seq", ">", after).orderBy("seq").limit(ROWS_PER_STEP).execute();
    const seqs = rows.filter((row) => row.state !== "pending" && row.updated_at < cutoff).map((row) => row.seq);
    const [first, last] = [seqs[0], seqs.at(-1)];
    if (first !== undefined && last !== undefined) {
      await db.transaction().execute(async (transaction) => {
        await transaction
          .deleteFrom("attempts")
          .where((eb) => eb.between("id", first * ATTEMPT_SLOTS, (last + 1) * ATTEMPT_SLOTS))
          .where(sql`id / ${sql.lit(ATTEMPT_SLOTS)}`, "in", seqs)
          .execute();
        await transaction.deleteFrom("deliveries").where("seq", "in", seqs).execute();
      });
    }
    return strideOver(
      rows.filter((row) => row.created_at < cutoff),
      seqs,
    );
  }

  async #dropEvents(after: number, cutoff: number): Promise<Stride | undefined> {
    const { db } = this.#parts.backend;
    const unused = sql<boolean>`not exists (select 1 from deliveries where deliveries.event_id = events.id)`;
    const oldest = db.selectFrom("events").select(["seq", "size", "received_at", unused.as("unused")]);
    const rows = withinStep(await oldest.where("seq", ">", after).orderBy("seq").limit(ROWS_PER_STEP).execute());
    const old = rows.filter((row) => row.received_at < cutoff);
    const seqs = old.filter((row) => row.unused).map((row) => row.seq);
    // Tested again, since a replay may have come in between.
    if (seqs.length > 0) await db.deleteFrom("events").where("seq", "in", seqs).where(unused).execute();
    return strideOver(old, seqs);
  }

  #dropBefore(name: string, primaryKey: string[], column: string, time: number): Promise<void> {
    const [table, key] = [sql.table(name), sql.join(primaryKey.map((part) => sql.ref(part)))];
    const expired = sql`${sql.ref(column)} < ${time}`;
    return this.#repeat(async () => {
      const { numAffectedRows } = await sql`delete from ${table} where (${key}) in (
        select ${key} from ${table} where ${expired} order by ${sql.ref(column)} limit ${ROWS_PER_STEP}
      ) and ${expired}`.execute(this.#parts.backend.db);
      return Number(numAffectedRows) === ROWS_PER_STEP;
    });
  }
}

function strideOver(old: readonly { seq: number }[], removed: readonly number[]): Stride | undefined {
  const last = old.at(-1)?.seq;
  return last === undefined ? undefined : { last, removed: removed.length > 0 };
}
