import type { Kysely } from "kysely";
import type { SortingRange } from "./bins.js";
import { summariesIn } from "./request-queries.js";
import type { BinRow, BinTables } from "./schema.js";

// Deletions hold the bin's row, and on SQLite the only writer, so each step is kept small.
const STEP_ROWS = 500;
const STEP_BYTES = 16 * 2 ** 20;

type Fill = Pick<BinRow, "requests" | "bytes" | "request_limit" | "byte_limit">;

export const FILL = ["requests", "bytes", "request_limit", "byte_limit"] as const;

function isOverfull(fill: Fill): boolean {
  return fill.requests > fill.request_limit || fill.bytes > fill.byte_limit;
}

/** Every writer takes the bin's row first, which keeps its counts exact and orders its commits. */
export function lockBin(transaction: Kysely<BinTables>, bin: string): Promise<BinRow | undefined> {
  return transaction
    .updateTable("bins")
    .set((row) => ({ requests: row.ref("requests") }))
    .where("uuid", "=", bin)
    .returningAll()
    .executeTakeFirst();
}

/** Deletes requests of a bin that the transaction has locked. */
export async function removeRequests(transaction: Kysely<BinTables>, bin: string, sortings: number[]): Promise<void> {
  if (sortings.length === 0) return;
  const removed = await transaction
    .deleteFrom("bin_requests")
    .where("bin", "=", bin)
    .where("sorting", "in", sortings)
    .returning("weight")
    .execute();
  const bytes = removed.reduce((sum, row) => sum + row.weight, 0);
  await transaction
    .updateTable("bins")
    .set((row) => ({ requests: row("requests", "-", removed.length), bytes: row("bytes", "-", bytes) }))
    .where("uuid", "=", bin)
    .execute();
}

/** One step toward the limits in `fill`, oldest first, in a locked bin. True if another step is needed. */
export async function dropOldest(
  transaction: Kysely<BinTables>,
  bin: string,
  fill: Fill,
  range: SortingRange = {},
): Promise<boolean> {
  if (!isOverfull(fill)) return false;
  const limit = fill.bytes > fill.byte_limit ? STEP_ROWS : Math.min(STEP_ROWS, fill.requests - fill.request_limit);
  const oldest = await summariesIn(transaction, bin, { ...range, order: "oldest", limit }).execute();
  const left = { ...fill };
  const sortings: number[] = [];
  for (const { sorting, weight } of oldest) {
    if (!isOverfull(left) || fill.bytes - left.bytes >= STEP_BYTES) break;
    sortings.push(sorting);
    left.requests -= 1;
    left.bytes -= weight;
  }
  await removeRequests(transaction, bin, sortings);
  return sortings.length > 0 && isOverfull(left);
}

/** Drops the oldest until the bin is within its limits or, given a range, until the range is empty. */
export async function shrink(db: Kysely<BinTables>, bin: string, range?: SortingRange): Promise<void> {
  let more = true;
  while (more) {
    more = await db.transaction().execute(async (transaction) => {
      const row = await lockBin(transaction, bin);
      return row !== undefined && dropOldest(transaction, bin, range ? { ...row, request_limit: 0 } : row, range);
    });
  }
}
