import type { Kysely } from "kysely";
import type { Clock } from "../../core/clock.js";
import type { Activity } from "../store.js";
import { Appender } from "./appender.js";
import type { BinRequests, CapturedRequest, NewRequest, RequestSummary, RequestWindow, SortingRange } from "./bins.js";
import { requestsIn, summariesIn } from "./request-queries.js";
import { SUMMARY, takeBatch, toRequest, toSummary } from "./rows.js";
import type { BinTables } from "./schema.js";
import { lockBin, removeRequests, shrink } from "./shrink.js";

export class SqlBinRequests implements BinRequests {
  readonly #db: Kysely<BinTables>;
  readonly #activity: Activity;
  readonly #clock: Clock;
  readonly #appender: Appender;

  constructor(db: Kysely<BinTables>, activity: Activity, clock: Clock) {
    this.#db = db;
    this.#activity = activity;
    this.#clock = clock;
    this.#appender = new Appender(db, activity, clock);
  }

  append(bin: string, request: NewRequest): Promise<RequestSummary | undefined> {
    return this.#appender.append(bin, request);
  }

  async list(bin: string, window: RequestWindow): Promise<RequestSummary[]> {
    const rows = await summariesIn(this.#db, bin, window).execute();
    return rows.map(toSummary);
  }

  async count(bin: string, range: SortingRange): Promise<number> {
    const { total } = await requestsIn(this.#db, bin, range)
      .select((row) => row.fn.countAll<number>().as("total"))
      .executeTakeFirstOrThrow();
    return total;
  }

  async *read(
    bin: string,
    summaries: readonly RequestSummary[],
    { bodies } = { bodies: true },
  ): AsyncIterable<CapturedRequest> {
    const queue = [...summaries];
    while (queue.length > 0) {
      const sortings = takeBatch(queue).map((summary) => summary.sorting);
      const rows = await this.#db
        .selectFrom("bin_requests")
        .where("bin", "=", bin)
        .where("sorting", "in", sortings)
        .select([...SUMMARY, "bin", "updated_at", "note", "details"])
        .$if(bodies, (query) => query.select("body"))
        .execute();
      const found = new Map(rows.map((row) => [row.sorting, row]));
      for (const sorting of sortings) {
        const row = found.get(sorting);
        if (row) yield toRequest(row);
      }
    }
  }

  async get(bin: string, uuid: string): Promise<CapturedRequest | undefined> {
    const row = await this.#db.selectFrom("bin_requests").selectAll().where("uuid", "=", uuid).executeTakeFirst();
    return row?.bin === bin ? toRequest(row) : undefined;
  }

  async annotate(bin: string, uuid: string, note: string | null): Promise<void> {
    await this.#db
      .updateTable("bin_requests")
      .set({ note: JSON.stringify(note), updated_at: Math.floor(this.#clock.now()) })
      .where("uuid", "=", uuid)
      .where("bin", "=", bin)
      .execute();
  }

  async delete(bin: string, summaries: readonly RequestSummary[]): Promise<void> {
    const queue = [...summaries];
    while (queue.length > 0) {
      const sortings = takeBatch(queue).map((summary) => summary.sorting);
      await this.#db.transaction().execute(async (transaction) => {
        if (await lockBin(transaction, bin)) await removeRequests(transaction, bin, sortings);
      });
    }
    await this.#touch(bin);
  }

  async clear(bin: string, range: SortingRange): Promise<void> {
    await shrink(this.#db, bin, range);
    await this.#touch(bin);
  }

  async #touch(bin: string): Promise<void> {
    const row = await this.#db.selectFrom("bins").select("owner").where("uuid", "=", bin).executeTakeFirst();
    if (row?.owner) this.#activity.touch(row.owner);
  }
}
