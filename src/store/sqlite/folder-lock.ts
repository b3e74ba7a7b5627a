import { chmodSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Sqlite from "better-sqlite3";
import { Problem } from "../../core/problem.js";

/** SQLite gives its journals the mode of the database, so that is made first. */
export function createPrivately(file: string): void {
  try {
    // Never opens one that exists: closing any descriptor of a file drops all this process's locks on it.
    writeFileSync(file, "", { flag: "wx", mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    try {
      chmodSync(file, 0o600);
    } catch {
      // A restored file may belong to another user of the volume's group. Opening it says whether that matters.
    }
  }
}

/** Holds a lock of the operating system until it is closed or the process dies, however that happens. */
export function lockFolder(databaseFile: string): Sqlite.Database {
  const folder = dirname(databaseFile);
  const file = join(folder, "hookwright.lock");
  createPrivately(file);
  const lock = new Sqlite(file, { timeout: 500 });
  try {
    lock.pragma("journal_mode = memory");
    lock.exec("begin exclusive");
    return lock;
  } catch (error) {
    lock.close();
    if (!(error instanceof Sqlite.SqliteError) || error.code !== "SQLITE_BUSY") throw error;
    throw new Problem(
      "StoreLocked",
      `the data folder ${folder} is in use by another Hookwright process: stop that one, give this one its own --data-dir, or use --database-url to run several`,
      { terminal: true },
    );
  }
}
