import { statfsSync } from "node:fs";
import Sqlite from "better-sqlite3";
import type { QueryResult } from "kysely";
import { LRUCache } from "lru-cache";
import { Problem } from "../../core/problem.js";
import { DISK_RESERVE_BYTES } from "../limits.js";
import type { ExchangeResult } from "../queue.js";
import type { Batch } from "../sql/batch.js";
import { createPrivately, lockFolder } from "./folder-lock.js";
import type { ThreadOptions } from "./protocol.js";
import { SqliteExchange } from "./sqlite-exchange.js";

const PAGES_RECLAIMED_AT_ONCE = 256;
const CHECKPOINT_PAGES = 4096;
/** Less free space than this stays in the file, where new events would only claim it again. */
const FREE_SHARE_KEPT = 0.1;
const TRIAL_BYTES = 256 * 1024;

/** A connection, inside its thread. */
export class Connection {
  readonly #file: string | undefined;
  readonly #db: Sqlite.Database;
  readonly #lock: Sqlite.Database | undefined;
  readonly #statements = new LRUCache<string, Sqlite.Statement>({ max: 100 });
  #exchange: SqliteExchange | undefined;
  #lastWriteFailed = false;
  #reclaiming = false;

  constructor({ file, role }: ThreadOptions) {
    this.#file = file;
    if (file !== undefined && role === "writer") {
      this.#lock = lockFolder(file);
      createPrivately(file);
    }
    this.#db = new Sqlite(file ?? ":memory:", { readonly: role === "reader" });
    // Containers often have no writable folder for temporary files.
    this.#db.pragma("temp_store = memory");
    this.#db.pragma(`cache_size = -${role === "writer" ? 8192 : 2048}`);
    if (role === "reader") return;
    if (this.#pages("page_count") === 0) this.#db.pragma("auto_vacuum = incremental");
    this.#db.pragma("journal_mode = wal");
    this.#db.pragma("synchronous = full");
    this.#db.pragma("fullfsync = on");
    this.#db.pragma(`wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
    this.#db.pragma(`journal_size_limit = ${2 * CHECKPOINT_PAGES * 4096}`);
    // A reader in the way of a checkpoint must not hold the writer up.
    this.#db.pragma("busy_timeout = 50");
  }

  query(sql: string, parameters: readonly unknown[]): QueryResult<Record<string, unknown>> {
    // After a full disk SQLite has rolled back by itself, and would hide that error behind another.
    if (sql === "rollback" && !this.#db.inTransaction) return { rows: [] };
    // Captured requests are the other thing that strangers can fill a disk with.
    if (sql.startsWith('insert into "bin_requests"')) this.#requireRoom();
    const statement = this.#statements.get(sql) ?? this.#db.prepare(sql);
    this.#statements.set(sql, statement);
    if (statement.reader) return { rows: statement.all(parameters) as Record<string, unknown>[] };
    return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
  }

  exchange(batch: Batch): ExchangeResult {
    if (batch.events.length > 0) this.#requireRoom();
    this.#exchange ??= new SqliteExchange(this.#db);
    try {
      const result = this.#exchange.apply(batch);
      if (batch.events.length > 0) this.#lastWriteFailed = false;
      return result;
    } catch (error) {
      this.#lastWriteFailed = true;
      throw error;
    }
  }

  reclaim(): boolean {
    const free = this.#pages("freelist_count");
    if (!this.#reclaiming && free <= FREE_SHARE_KEPT * this.#pages("page_count") && !this.#shortage()) return false;
    this.#db.exec(`pragma incremental_vacuum(${PAGES_RECLAIMED_AT_ONCE})`);
    const left = this.#pages("freelist_count");
    this.#reclaiming = left > 0 && left < free;
    if (this.#reclaiming) return true;
    // The file shrinks only at a checkpoint.
    this.#db.pragma("wal_checkpoint(truncate)");
    return false;
  }

  /** After a failed write it tries one of its own, so that a recovery shows before the next event comes. */
  check(): void {
    if (this.#db.readonly) return;
    this.#requireRoom();
    if (!this.#lastWriteFailed) return;
    this.#db.transaction(() => {
      this.#db.exec(`insert or replace into attempts values (0, randomblob(${TRIAL_BYTES}))`);
    })();
    this.#db.exec("delete from attempts where id = 0");
    this.#lastWriteFailed = false;
  }

  close(): void {
    this.#db.close();
    this.#lock?.close();
  }

  #pages(which: "page_count" | "freelist_count"): number {
    return this.#db.pragma(which, { simple: true }) as number;
  }

  #requireRoom(): void {
    const shortage = this.#shortage();
    if (shortage) throw shortage;
  }

  #shortage(): Problem | undefined {
    if (this.#file === undefined) return undefined;
    const { bavail, blocks, bsize } = statfsSync(this.#file);
    if (bavail * bsize >= Math.min(DISK_RESERVE_BYTES, (blocks * bsize) / 2)) return undefined;
    const left = Math.floor((bavail * bsize) / 2 ** 20);
    return new Problem(
      "DiskFull",
      `the data folder's disk has ${left} MiB left: free some space, or shorten --retention`,
    );
  }
}
