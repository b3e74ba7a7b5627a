import { mkdirSync } from "node:fs";
import { Kysely, sql } from "kysely";
import { messageOf, Problem } from "../../core/problem.js";
import type { Backend } from "../sql/backend.js";
import { migrate } from "../sql/migrations.js";
import { type Database, QUEUE_STATE, type Tables } from "../sql/tables.js";
import { WITH_WAITING } from "../sql/waiting.js";
import type { Leadership } from "../store.js";
import { databaseFile, hasStore } from "./database-file.js";
import { Thread } from "./thread.js";
import { threadDialect } from "./thread-dialect.js";

/** Without a folder the database is in memory. */
export async function openSqlite(dataDir: string | undefined, readOnly: boolean): Promise<Backend> {
  const file = dataDir === undefined ? undefined : databaseFile(dataDir);
  if (readOnly && !(dataDir && hasStore(dataDir))) return openSqlite(undefined, false);
  const writer = new Thread();
  const reader = file === undefined || readOnly ? writer : new Thread();
  const db = new Kysely<Tables>({ dialect: threadDialect(writer, reader) });
  const close = async (): Promise<void> => {
    // The last connection folds the log into the database, and only the writer may.
    await reader.close();
    await writer.close();
  };
  try {
    if (dataDir !== undefined && !readOnly) mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    await writer.call("open", { file, role: readOnly ? "reader" : "writer" });
    if (reader !== writer) await reader.call("open", { file, role: "reader" });
    if (!readOnly) await migrate(db, "sqlite").then(() => endLeases(db));
  } catch (error) {
    await close();
    if (error instanceof Problem) throw error;
    const fix = "check that the folder is writable and has room, or restore the file from a backup";
    throw new Problem("StoreUnavailable", `cannot open the store ${file}: ${messageOf(error)}: ${fix}`);
  }
  return {
    db,
    leadership: soleLeadership(),
    exchange: (batch) => writer.call("exchange", batch, [batch.bytes.buffer]),
    reclaim: () => writer.call("reclaim", undefined),
    check: () => writer.call("check", undefined),
    broken: () => writer.ended ?? reader.ended,
    close,
  };
}

/** The folder's lock shows that whoever held them is dead. */
async function endLeases(db: Database): Promise<void> {
  await sql`update queue set state = ${QUEUE_STATE.ready}, due_at = 0, lease = null
    where state = ${sql.lit(QUEUE_STATE.leased)} and subscription in (${WITH_WAITING} select subscription from waiting)`.execute(
    db,
  );
}

function soleLeadership(): Leadership {
  let leader: ((leading: boolean) => void) | undefined;
  return {
    campaign(listener) {
      leader = listener;
      listener(true);
    },
    async resign() {
      leader?.(false);
      leader = undefined;
    },
  };
}
