import type Sqlite from "better-sqlite3";
import { PROBE_SEARCH_ROWS } from "../limits.js";
import type { Claim, ClaimResult, Hold, Leased } from "../queue.js";
import type { Batch } from "../sql/batch.js";
import { type LeasedRow, toLeased } from "../sql/leased-row.js";
import { QUEUE_STATE } from "../sql/tables.js";
import { prepareAll } from "./prepare-all.js";

const { ready, leased } = QUEUE_STATE;

const LEASED_ROW = "queue.seq, size, id, event_id, created_at, attempts, replay";
const WITH_DELIVERY = "cross join deliveries on deliveries.seq = queue.seq";
const IS_DUE = `queue.state = ${ready} and due_at <= ?`;

const STATEMENTS = {
  resource: "select hold, resume_at, slots_used from resources where key = ?",
  lift: "update resources set hold = null where key = ?",
  leases: `select count(*) from queue where subscription = ? and state = ${leased}`,
  // A bound parameter as LIMIT would make SQLite plan the statement again at every run.
  longestDue: `select ${LEASED_ROW} from queue ${WITH_DELIVERY}
    where queue.subscription = ? and ${IS_DUE} order by due_at, queue.seq limit ? + 0`,
  newestDue: `select ${LEASED_ROW}
    from (select * from queue where subscription = ? order by seq desc limit ${PROBE_SEARCH_ROWS}) as queue
    ${WITH_DELIVERY} where ${IS_DUE} order by queue.seq desc limit 1`,
  lease: `update queue set state = ${leased}, lease = ? where subscription = ? and seq = ?`,
  nextDue: `select min(due_at) from queue where subscription = ? and state = ${ready}`,
  busySlot: `select slot, used_at from rate_slots where subscription = ? and slot between ? and ? and used_at > ?
    order by slot limit 1`,
  useSlot: "insert or replace into rate_slots values (?, ?, ?)",
  dropSlots: "delete from rate_slots where subscription = ? and slot <= ?",
  countSlots: "update resources set slots_used = ? where key = ?",
};

interface ResourceRow {
  hold: string | null;
  resume_at: number;
  slots_used: number;
}

/** Leases what is due and allowed. They need no expiry here: they end when the process does. */
export class SqliteClaims {
  readonly #sql: Record<keyof typeof STATEMENTS, Sqlite.Statement>;

  constructor(db: Sqlite.Database) {
    this.#sql = prepareAll(db, STATEMENTS);
    for (const statement of [this.#sql.leases, this.#sql.nextDue]) statement.pluck();
    for (const statement of [this.#sql.longestDue, this.#sql.newestDue]) statement.raw();
  }

  take(batch: Batch): ClaimResult[] {
    return batch.claims.map((claim) => this.#claim(claim, batch));
  }

  #claim(claim: Claim, batch: Batch): ClaimResult {
    const { subscription } = claim;
    const resource = this.#sql.resource.get(subscription) as ResourceRow | undefined;
    const hold = this.#holdInForce(claim, resource);
    const leases = this.#sql.leases.get(subscription) as number;
    if (!resource || hold?.state === "gone") return { taken: [], hold, alone: false, wakeAt: null, leases };

    const wanted = Math.min(claim.limit, (hold ? 1 : claim.concurrency) - leases);
    const rate = this.#rateRoom(claim, resource.slots_used, wanted, batch.now);
    const notBefore = Math.max(resource.resume_at, hold?.probeAt ?? 0);
    const taken = notBefore <= batch.now && rate.room > 0 ? this.#lease(claim, rate.room, hold, batch) : [];
    this.#useSlots(claim, resource.slots_used, taken, batch.now);

    const nextDue = this.#sql.nextDue.get(subscription) as number | null;
    const wakeAt = nextDue === null ? null : Math.max(nextDue, notBefore, taken.length === rate.room ? rate.freeAt : 0);
    return { taken, hold, alone: nextDue === null, wakeAt, leases: leases + taken.length };
  }

  #holdInForce({ subscription, basis }: Claim, resource: ResourceRow | undefined): Hold | null {
    const hold: Hold | null = resource?.hold ? JSON.parse(resource.hold) : null;
    if (hold === null || hold.basis === basis) return hold;
    this.#sql.lift.run(subscription);
    return null;
  }

  /** Request n may go once request n - count has left the window. */
  #rateRoom(
    { subscription, rate }: Claim,
    used: number,
    wanted: number,
    now: number,
  ): { room: number; freeAt: number } {
    if (!rate) return { room: wanted, freeAt: 0 };
    const [first, room] = [used - rate.count + 1, Math.min(wanted, rate.count)];
    const busy = this.#sql.busySlot.get(subscription, first, first + room - 1, now - rate.perMs) as
      | { slot: number; used_at: number }
      | undefined;
    return busy ? { room: busy.slot - first, freeAt: busy.used_at + rate.perMs } : { room, freeAt: 0 };
  }

  #lease(claim: Claim, limit: number, hold: Hold | null, batch: Batch): Leased[] {
    // Probes take turns from both ends, so that neither old nor new poison can hide a recovery.
    const newest = hold && hold.probes % 2 === 1 && this.#sql.newestDue.get(claim.subscription, batch.now);
    const due = newest ? [newest] : this.#sql.longestDue.all(claim.subscription, batch.now, limit);
    const taken: Leased[] = [];
    let bytes = 0;
    for (const row of due as LeasedRow[]) {
      const [seq, size] = row;
      bytes += size;
      if (bytes > claim.maxBytes) {
        if (taken.length > 0 || !claim.oversize || batch.spareBytes <= 0) break;
        batch.spareBytes -= size;
      }
      this.#sql.lease.run(batch.lease, claim.subscription, seq);
      taken.push(toLeased(row, batch.lease, null));
    }
    return taken;
  }

  #useSlots({ subscription, rate }: Claim, used: number, taken: Leased[], now: number): void {
    if (!rate || taken.length === 0) return;
    for (const [index, delivery] of taken.entries()) {
      delivery.slot = used + index + 1;
      this.#sql.useSlot.run(subscription, delivery.slot, now + rate.graceMs);
    }
    this.#sql.countSlots.run(used + taken.length, subscription);
    this.#sql.dropSlots.run(subscription, used + taken.length - rate.count);
  }
}
