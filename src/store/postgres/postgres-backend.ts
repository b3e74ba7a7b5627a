import { Kysely, PostgresDialect, type PostgresPool, sql } from "kysely";
import type { Logger } from "../../core/logger.js";
import { messageOf, Problem } from "../../core/problem.js";
import { POSTGRES_TIMEOUTS_MS } from "../limits.js";
import type { ExchangeResult } from "../queue.js";
import type { Backend, Signal } from "../sql/backend.js";
import type { Batch } from "../sql/batch.js";
import { lockSchema, migrate } from "../sql/migrations.js";
import type { Database, Tables } from "../sql/tables.js";
import { CREATE_EXCHANGE_FUNCTION } from "./exchange-function.js";
import { LeaderLease } from "./leader-lease.js";
import { Notifications } from "./notifications.js";
import { Pool, Server } from "./pool.js";
import { exchangeOn } from "./postgres-exchange.js";

const OLDEST_VERSION = 14;
/** Autovacuum looks once a minute, and by then a busy queue is mostly dead rows that every claim walks over. */
const VACUUM_AFTER_SETTLEMENTS = 5000;

export async function openPostgres(url: string, readOnly: boolean, logger: Logger): Promise<Backend> {
  const backend = new PostgresBackend(new Server(url), readOnly, logger);
  try {
    await (readOnly ? backend.check() : backend.prepare());
    return backend;
  } catch (error) {
    await backend.close();
    if (error instanceof Problem && error.terminal) throw error;
    const fix = "check --database-url, and that its user may create tables in a database of Hookwright's own";
    throw new Problem("StoreUnavailable", `${messageOf(error)}: ${fix}`);
  }
}

class PostgresBackend implements Backend {
  readonly db: Database;
  readonly signals: Notifications;
  readonly leadership: LeaderLease;
  /** Apart, so that neither intake nor the lease ever waits behind a slow read. */
  readonly #pools: Record<"exchange" | "control" | "general", Pool>;
  readonly #logger: Logger;
  #settlements = 0;
  #vacuuming = false;

  constructor(server: Server, readOnly: boolean, logger: Logger) {
    const { urgent, ordinary } = POSTGRES_TIMEOUTS_MS;
    this.#pools = {
      exchange: new Pool(server, { size: 1, timeoutMs: urgent, readOnly }),
      control: new Pool(server, { size: 2, timeoutMs: urgent, readOnly }),
      general: new Pool(server, { size: 6, timeoutMs: ordinary, readOnly }),
    };
    this.#logger = logger;
    // Kysely's type also asks for cursors, which nothing here uses.
    this.db = new Kysely<Tables>({
      dialect: new PostgresDialect({ pool: this.#pools.general as unknown as PostgresPool }),
    });
    this.signals = new Notifications(server, logger);
    this.leadership = new LeaderLease(this.#pools.control, logger);
  }

  async prepare(): Promise<void> {
    const [row] = await this.#pools.control.query<{ major: number; encoding: string }>(
      "select current_setting('server_version_num')::int / 10000 as major, current_setting('server_encoding') as encoding",
    );
    if (!row || row.major < OLDEST_VERSION || !["UTF8", "SQL_ASCII"].includes(row.encoding)) {
      const needed = `PostgreSQL ${OLDEST_VERSION} or later and a database with the encoding UTF8`;
      throw new Problem(
        "UnsupportedDatabase",
        `Hookwright needs ${needed}, and this is ${row?.major} with ${row?.encoding}`,
        { terminal: true },
      );
    }
    await migrate(this.db, "postgres");
    await this.db.transaction().execute(async (transaction) => {
      await lockSchema(transaction);
      await sql.raw(CREATE_EXCHANGE_FUNCTION).execute(transaction);
    });
    await this.signals.listen();
  }

  async exchange(batch: Batch, signals: readonly Signal[]): Promise<ExchangeResult> {
    const result = await exchangeOn(this.#pools.exchange, batch, this.signals.payloads(signals));
    this.#settlements += batch.settlements.length;
    if (this.#settlements >= VACUUM_AFTER_SETTLEMENTS && !this.#vacuuming) void this.#vacuumQueue();
    return result;
  }

  /** Autovacuum makes freed space reusable. */
  async reclaim(): Promise<boolean> {
    return false;
  }

  async check(): Promise<void> {
    await this.#pools.control.query("select 1");
  }

  broken(): undefined {
    return undefined;
  }

  async close(): Promise<void> {
    this.signals.close();
    await Promise.all(Object.values(this.#pools).map((pool) => pool.end()));
  }

  async #vacuumQueue(): Promise<void> {
    this.#vacuuming = true;
    await this.#pools.general
      .query("vacuum (skip_locked, truncate off, index_cleanup on) queue, resources")
      .catch((error) => this.#logger.debug("cannot vacuum the queue", { error: messageOf(error) }));
    this.#settlements = 0;
    this.#vacuuming = false;
  }
}
