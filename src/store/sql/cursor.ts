import { Problem } from "../../core/problem.js";
import type { Page } from "../page.js";

/** A cursor is `count` whole numbers joined by dots. */
export function readCursor(cursor: string, count = 1): number[] {
  const parts = cursor.split(".");
  if (parts.length === count && parts.every((part) => /^\d{1,15}$/.test(part))) return parts.map(Number);
  throw new Problem("InvalidCursor", "the cursor is not one that an earlier page gave: start again without it", {
    terminal: true,
  });
}

/** The `seq` that a newest-first page starts below. */
export function pageStart(cursor: string | undefined): number {
  return (cursor === undefined ? undefined : readCursor(cursor)[0]) ?? Number.MAX_SAFE_INTEGER;
}

/** `rows` were read with a limit of one more than the page's. */
export function toPage<Row extends { seq: number }, Item>(
  rows: Row[],
  limit: number,
  item: (row: Row) => Item,
): Page<Item> {
  const items = rows.slice(0, limit).map(item);
  const last = rows[limit - 1];
  return rows.length > limit && last ? { items, next: String(last.seq) } : { items };
}
