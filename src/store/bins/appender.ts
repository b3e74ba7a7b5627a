import { type Kysely, sql } from "kysely";
import type { Clock } from "../../core/clock.js";
import type { Activity } from "../store.js";
import type { NewRequest, RequestSummary } from "./bins.js";
import { isLive, takeBatch } from "./rows.js";
import type { BinTables } from "./schema.js";
import { dropOldest, FILL, shrink } from "./shrink.js";

interface Waiting {
  request: NewRequest;
  details: string;
  weight: number;
  resolve(summary: RequestSummary | undefined): void;
  reject(error: unknown): void;
}

interface Commit {
  owner: string | null;
  firstSorting: number;
  overfull: boolean;
}

/** Commits each bin's requests in groups: those that come during one transaction share the next. */
export class Appender {
  readonly #db: Kysely<BinTables>;
  readonly #activity: Activity;
  readonly #clock: Clock;
  readonly #queues = new Map<string, Waiting[]>();

  constructor(db: Kysely<BinTables>, activity: Activity, clock: Clock) {
    this.#db = db;
    this.#activity = activity;
    this.#clock = clock;
  }

  append(bin: string, request: NewRequest): Promise<RequestSummary | undefined> {
    const details = JSON.stringify(request.details);
    const weight = request.body.length + Buffer.byteLength(details);
    return new Promise((resolve, reject) => {
      const waiting = { request, details, weight, resolve, reject };
      const queue = this.#queues.get(bin);
      if (queue) queue.push(waiting);
      else void this.#drain(bin, [waiting]);
    });
  }

  async #drain(bin: string, queue: Waiting[]): Promise<void> {
    this.#queues.set(bin, queue);
    while (queue.length > 0) {
      const group = takeBatch(queue);
      await this.#commit(bin, group).catch((error) => {
        for (const waiting of group) waiting.reject(error);
      });
    }
    this.#queues.delete(bin);
  }

  async #commit(bin: string, group: Waiting[]): Promise<void> {
    const commit = await this.#db.transaction().execute((transaction) => this.#write(transaction, bin, group));
    // The group is stored whatever happens to this, and the next append trims again.
    if (commit?.overfull) await shrink(this.#db, bin).catch(() => {});
    if (commit?.owner) this.#activity.touch(commit.owner);
    if (commit) this.#activity.announceArrival(commit.owner ?? bin);
    for (const [index, waiting] of group.entries())
      waiting.resolve(commit && summarize(waiting, commit.firstSorting + index));
  }

  async #write(transaction: Kysely<BinTables>, bin: string, group: Waiting[]): Promise<Commit | undefined> {
    const now = Math.floor(this.#clock.now());
    const floor = now * 1000 - 1;
    const bytes = group.reduce((sum, waiting) => sum + waiting.weight, 0);
    const row = await transaction
      .updateTable("bins")
      .set({
        last_sorting: sql`case when last_sorting > ${floor} then last_sorting else ${floor} end + ${group.length}`,
        requests: sql`requests + case when request_limit = 0 then 0 else ${group.length} end`,
        bytes: sql`bytes + case when request_limit = 0 then 0 else ${bytes} end`,
        expires_at: sql`expiry_ms + ${now}`,
      })
      .where("uuid", "=", bin)
      .where(isLive(now))
      .returning(["owner", "last_sorting", ...FILL])
      .executeTakeFirst();
    if (!row) return undefined;
    const firstSorting = row.last_sorting - group.length + 1;
    if (row.request_limit > 0) {
      const values = group.map(({ request: { uuid, type, method, body }, details, weight }, index) => {
        const sorting = firstSorting + index;
        const times = { sorting, updated_at: Math.floor(sorting / 1000) };
        return { bin, uuid, type, method, size: body.length, weight, note: "null", details, body, ...times };
      });
      await transaction.insertInto("bin_requests").values(values).execute();
    }
    return { owner: row.owner, firstSorting, overfull: await dropOldest(transaction, bin, row) };
  }
}

function summarize({ request: { uuid, type, method, body }, weight }: Waiting, sorting: number): RequestSummary {
  return { uuid, type, method, sorting, createdAt: Math.floor(sorting / 1000), size: body.length, weight };
}
