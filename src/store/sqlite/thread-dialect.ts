import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from "kysely";
import type { Thread } from "./thread.js";

// Every statement here that starts with `with` only reads. The reader's connection would refuse one that did not.
const READ = /^\s*(select|with)\b/i;

class ThreadConnection implements DatabaseConnection {
  readonly #writer: Thread;
  readonly #reader: Thread;
  #release: (() => void) | undefined;

  constructor(writer: Thread, reader: Thread) {
    this.#writer = writer;
    this.#reader = reader;
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const statement = { sql, parameters };
    const result = await (this.#release
      ? this.#writer.callNow("query", statement)
      : (READ.test(sql) ? this.#reader : this.#writer).call("query", statement));
    for (const row of result.rows) restoreBuffers(row);
    return result as QueryResult<Row>;
  }

  streamQuery(): never {
    throw new Error("the SQLite store reads in pages, not in streams");
  }

  async begin(): Promise<void> {
    this.#release = await this.#writer.reserve();
    await this.run("begin immediate");
  }

  async run(sql: string): Promise<void> {
    await this.#writer.callNow("query", { sql, parameters: [] });
  }

  async release(): Promise<void> {
    this.#release?.();
  }
}

/** A Buffer arrives from another thread as a plain Uint8Array. */
function restoreBuffers(row: Record<string, unknown>): void {
  for (const name in row) {
    const value = row[name];
    if (value instanceof Uint8Array) row[name] = Buffer.from(value.buffer, value.byteOffset, value.length);
  }
}

/** Kysely over two threads: reads outside a transaction go to the reader, and all else to the writer. */
export function threadDialect(writer: Thread, reader: Thread): Dialect {
  const driver: Driver = {
    init: async () => {},
    destroy: async () => {},
    acquireConnection: async () => new ThreadConnection(writer, reader),
    beginTransaction: (connection: ThreadConnection) => connection.begin(),
    commitTransaction: (connection: ThreadConnection) => connection.run("commit"),
    rollbackTransaction: (connection: ThreadConnection) => connection.run("rollback"),
    releaseConnection: (connection: ThreadConnection) => connection.release(),
  };
  return {
    createDriver: () => driver,
    createAdapter: () => new SqliteAdapter(),
    createIntrospector: (db) => new SqliteIntrospector(db),
    createQueryCompiler: () => new SqliteQueryCompiler(),
  };
}
