import type Sqlite from "better-sqlite3";

export function prepareAll<Name extends string>(
  db: Sqlite.Database,
  texts: Record<Name, string>,
): Record<Name, Sqlite.Statement> {
  const entries = Object.entries<string>(texts).map(([name, text]) => [name, db.prepare(text)]);
  return Object.fromEntries(entries);
}
