import pg from "pg";
import { messageOf, Problem } from "../../core/problem.js";
import { redactSecrets } from "../../core/redact.js";
import { POSTGRES_TIMEOUTS_MS } from "../limits.js";

/** How much longer the client waits than the server, which ends a statement more cleanly if it can. */
export const CLIENT_PATIENCE_MS = 1000;

// All that tells this error of pg's from others.
const CLIENT_TIMEOUT = "Query read timeout";

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

interface PoolOptions {
  size: number;
  timeoutMs: number;
  readOnly?: boolean;
}

/** A database, and the words for it that hold no password. */
export class Server {
  readonly name: string;
  readonly #url: string;
  readonly #secrets: string[];
  readonly #connections = new Set<pg.Client>();

  constructor(url: string) {
    this.#url = url.trim();
    // The parser's own error would quote the password.
    const parsed = /^postgres(ql)?:\/\//.test(this.#url) ? URL.parse(this.#url.replace("@/", "@localhost/")) : null;
    // An @ further on means that a bare / or # cut the password short, and left the rest of it in the path.
    if (!parsed || `${parsed.pathname}${parsed.hash}`.includes("@")) {
      const form =
        "postgres://user:password@host:5432/database, with special characters in the password percent-encoded";
      throw new Problem("InvalidDatabaseUrl", `--database-url is not a PostgreSQL URL: write it as ${form}`, {
        terminal: true,
      });
    }
    this.name = `${parsed.host}${parsed.pathname}`;
    this.#secrets = [this.#url, `:${parsed.password}@`];
  }

  config(timeoutMs: number): pg.ClientConfig {
    return {
      connectionString: this.#url,
      fallback_application_name: "hookwright",
      connectionTimeoutMillis: POSTGRES_TIMEOUTS_MS.connect,
      query_timeout: timeoutMs + CLIENT_PATIENCE_MS,
      keepAlive: true,
      types,
    };
  }

  watch(connection: pg.Client): void {
    this.#connections.add(connection);
    connection.once("end", () => this.#connections.delete(connection));
  }

  /** When one connection has gone silent the others likely have too, and each would take its own timeout to show it. */
  hangUp(): void {
    for (const { connection } of this.#connections) connection.stream.destroy();
  }

  describe(error: unknown): string {
    return redactSecrets(messageOf(error), this.#secrets);
  }
}

interface PooledClient {
  query<Row extends pg.QueryResultRow>(
    query: string | pg.QueryConfig,
    values?: readonly unknown[],
  ): Promise<pg.QueryResult<Row>>;
  release(): void;
}

/** Connections with timeouts. One that timed out or broke is closed, never reused. */
export class Pool {
  readonly #server: Server;
  readonly #pool: pg.Pool;
  readonly #setup: string;
  readonly #clients = new WeakMap<pg.PoolClient, PooledClient>();

  constructor(server: Server, { size, timeoutMs, readOnly = false }: PoolOptions) {
    this.#server = server;
    this.#pool = new pg.Pool({ ...server.config(timeoutMs), max: size, idleTimeoutMillis: 300_000 });
    // The pool drops an idle connection that fails, and the next query reports the cause.
    this.#pool.on("error", () => {});
    // As statements, since poolers refuse unknown start-up parameters. A frozen replica must not keep its locks.
    this.#setup = `set statement_timeout = ${timeoutMs}; set idle_in_transaction_session_timeout = 10000; set jit = off;
      set default_transaction_isolation = 'read committed'; ${readOnly ? "set default_transaction_read_only = on;" : ""}
      select set_config('synchronous_commit', 'on', false) where current_setting('synchronous_commit') = 'off'`;
  }

  async connect(): Promise<PooledClient> {
    const connection = await this.#pool.connect().catch((error) => {
      throw this.#unreachable(error);
    });
    const known = this.#clients.get(connection);
    if (known) return known;
    const client = this.#wrap(connection);
    try {
      await client.query(this.#setup);
    } catch (error) {
      connection.release(true);
      throw error;
    }
    this.#clients.set(connection, client);
    return client;
  }

  async query<Row extends pg.QueryResultRow>(query: string | pg.QueryConfig, values?: unknown[]): Promise<Row[]> {
    const client = await this.connect();
    try {
      return (await client.query<Row>(query, values)).rows;
    } finally {
      client.release();
    }
  }

  end(): Promise<void> {
    return this.#pool.end();
  }

  #wrap(connection: pg.PoolClient): PooledClient {
    let failure: Problem | undefined;
    this.#server.watch(connection);
    connection.on("error", (error) => {
      failure ??= this.#unreachable(error);
    });
    return {
      query: async (query, values) => {
        if (failure) throw failure;
        try {
          return await connection.query(query, values as unknown[]);
        } catch (error) {
          if (leavesConnectionUsable(error)) throw new Error(this.#server.describe(error));
          if (messageOf(error) === CLIENT_TIMEOUT) this.#server.hangUp();
          failure ??= this.#unreachable(error);
          throw failure;
        }
      },
      release: () => connection.release(failure !== undefined),
    };
  }

  #unreachable(error: unknown): Problem {
    return new Problem(
      "StoreUnavailable",
      `cannot use PostgreSQL at ${this.#server.name}: ${this.#server.describe(error)}`,
    );
  }
}

/** Classes 08 and 57P end the session. 25006 is a primary that has become a standby, which a new connection leaves. */
function leavesConnectionUsable(error: unknown): boolean {
  return error instanceof pg.DatabaseError && !/^(08|57P|25006|25P03)/.test(error.code ?? "08");
}
