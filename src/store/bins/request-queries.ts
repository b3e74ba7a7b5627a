import { type Kysely, type SelectQueryBuilder, sql } from "kysely";
import type { RequestWindow, SortingRange } from "./bins.js";
import { SUMMARY, type SummaryRow } from "./rows.js";
import type { BinTables } from "./schema.js";

export function requestsIn(
  db: Kysely<BinTables>,
  bin: string,
  { from = 0, to = Number.MAX_SAFE_INTEGER }: SortingRange,
): SelectQueryBuilder<BinTables, "bin_requests", object> {
  return db.selectFrom("bin_requests").where("bin", "=", bin).where("sorting", ">=", from).where("sorting", "<=", to);
}

export function summariesIn(
  db: Kysely<BinTables>,
  bin: string,
  window: RequestWindow,
): SelectQueryBuilder<BinTables, "bin_requests", SummaryRow> {
  // Until PostgreSQL has analysed a bin that filled quickly, it expects fewer rows than the limit, and sorts them all.
  // With a limit that it cannot see, it walks the index.
  const limit = sql<number>`(select cast(${window.limit} as integer))`;
  return requestsIn(db, bin, window)
    .select(SUMMARY)
    .orderBy("sorting", window.order === "newest" ? "desc" : "asc")
    .limit(limit)
    .offset(window.offset ?? 0);
}
