import { type ColumnDefinitionBuilder, type Kysely, sql } from "kysely";

export interface BinRow {
  uuid: string;
  owner: string | null;
  /** The alias in lower case. */
  alias: string | null;
  anonymous: number;
  created_at: number;
  updated_at: number;
  /** 0 marks a bin that is being deleted. */
  expires_at: number | null;
  expiry_ms: number | null;
  request_limit: number;
  byte_limit: number;
  requests: number;
  bytes: number;
  last_sorting: number;
  guesses: number;
  guesses_until: number;
}

/** Apart from the counters, so that a capture does not rewrite a reply of 64 KiB. */
export interface BinSettingsRow {
  bin: string;
  creator: string;
  settings: string;
}

/** Text from outside is stored as JSON, whose escapes keep NUL and lone surrogates away from PostgreSQL. */
export interface BinRequestRow {
  bin: string;
  sorting: number;
  uuid: string;
  type: "web" | "email";
  method: string | null;
  size: number;
  weight: number;
  updated_at: number;
  note: string;
  details: string;
  body: Uint8Array;
}

export interface BinTables {
  bins: BinRow;
  bin_settings: BinSettingsRow;
  bin_requests: BinRequestRow;
}

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export async function createBinTables<Tables>(db: Kysely<Tables>, dialect: "sqlite" | "postgres"): Promise<void> {
  await db.schema
    .createTable("bins")
    .addColumn("uuid", "text", (column) => column.primaryKey())
    .addColumn("owner", "text", (column) => column.unique())
    .addColumn("alias", "text", (column) => column.unique())
    .addColumn("anonymous", "integer", required)
    .addColumn("created_at", "bigint", required)
    .addColumn("updated_at", "bigint", required)
    .addColumn("expires_at", "bigint")
    .addColumn("expiry_ms", "bigint")
    .addColumn("request_limit", "integer", required)
    .addColumn("byte_limit", "bigint", required)
    .addColumn("requests", "integer", required)
    .addColumn("bytes", "bigint", required)
    .addColumn("last_sorting", "bigint", required)
    .addColumn("guesses", "integer", required)
    .addColumn("guesses_until", "bigint", required)
    .execute();
  await db.schema.createIndex("bins_by_age").on("bins").columns(["created_at", "uuid"]).execute();
  await sql`create index bins_by_expiry on bins (expires_at) where expires_at is not null`.execute(db);

  await db.schema
    .createTable("bin_settings")
    .addColumn("bin", "text", (column) => column.primaryKey())
    .addColumn("creator", "text", required)
    .addColumn("settings", "text", required)
    .execute();

  // The large columns come last: SQLite reads a row from its start, and only as far as it must.
  await db.schema
    .createTable("bin_requests")
    .addColumn("bin", "text", required)
    .addColumn("sorting", "bigint", required)
    .addColumn("uuid", "text", (column) => column.notNull().unique())
    .addColumn("type", "text", required)
    .addColumn("method", "text")
    .addColumn("size", "integer", required)
    .addColumn("weight", "integer", required)
    .addColumn("updated_at", "bigint", required)
    .addColumn("note", "text", required)
    .addColumn("details", "text", required)
    .addColumn("body", dialect === "sqlite" ? "blob" : "bytea", required)
    .addPrimaryKeyConstraint("bin_requests_order", ["bin", "sorting"])
    .execute();
}
