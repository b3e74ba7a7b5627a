import type { QueryResult } from "kysely";
import type { ExchangeResult } from "../queue.js";
import type { Batch } from "../sql/batch.js";

export interface ThreadOptions {
  /** Absent for a database in memory. */
  file: string | undefined;
  role: "writer" | "reader";
}

/** What a database thread does, one call at a time. */
export interface Operations {
  open(options: ThreadOptions): void;
  query(statement: { sql: string; parameters: readonly unknown[] }): QueryResult<Record<string, unknown>>;
  exchange(batch: Batch): ExchangeResult;
  reclaim(nothing: undefined): boolean;
  check(nothing: undefined): void;
  close(nothing: undefined): void;
}

export type Call = [name: keyof Operations, argument: unknown];

/** Replies come in the order of the calls. */
export type Reply = { value: unknown } | { error: string; reason: string | undefined };
