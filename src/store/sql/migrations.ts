import { sql } from "kysely";
import { Problem } from "../../core/problem.js";
import { createFormat1 } from "./format-1.js";
import type { Database, Dialect } from "./tables.js";

/** Entry n takes a store from format n to n + 1. A released entry never changes. */
const MIGRATIONS: readonly ((db: Database, dialect: Dialect) => Promise<void>)[] = [createFormat1];

export const STORE_FORMAT = MIGRATIONS.length;

const MIGRATION_LOCK = 0x686f6f6b;

/** Zero for an empty database. Throws for a format that this version cannot read. */
export async function readFormat(db: Database, dialect: Dialect): Promise<number> {
  const catalog =
    dialect === "sqlite"
      ? sql`select 1 from sqlite_schema where name = 'store_format'`
      : sql`select 1 from pg_tables where tablename = 'store_format' and schemaname = current_schema()`;
  if ((await catalog.execute(db)).rows.length === 0) return 0;
  const { version } = await db.selectFrom("store_format").select("version").executeTakeFirstOrThrow();
  if (version <= STORE_FORMAT) return version;
  throw new Problem(
    "StoreTooNew",
    `the store has format ${version}, and this version of Hookwright reads formats up to ${STORE_FORMAT}: upgrade Hookwright, or restore a backup from before the upgrade`,
    { terminal: true },
  );
}

/** One transaction: a crash leaves the old format whole, and replicas that start together take turns. */
export async function migrate(db: Database, dialect: Dialect): Promise<void> {
  if ((await readFormat(db, dialect)) === STORE_FORMAT) return;
  await db.transaction().execute(async (transaction) => {
    if (dialect === "postgres") await lockSchema(transaction);
    const format = await readFormat(transaction, dialect);
    if (format === 0) {
      await sql`create table store_format (version integer not null)`.execute(transaction);
      await transaction.insertInto("store_format").values({ version: 0 }).execute();
    }
    for (const step of MIGRATIONS.slice(format)) await step(transaction, dialect);
    await transaction.updateTable("store_format").set({ version: STORE_FORMAT }).execute();
  });
}

/** On PostgreSQL: keeps other replicas from changing the schema until the transaction ends. */
export async function lockSchema(transaction: Database): Promise<void> {
  await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(transaction);
}
