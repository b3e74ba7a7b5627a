import { createHash } from "node:crypto";
import { type Expression, type SqlBool, sql } from "kysely";

const PLAIN_KEY = /^[\w.:/-]{0,64}$/;
const LONGEST_TEXT = 1000;

/** Any text as a short key that an index can hold. Different texts give different keys. */
export function indexKey(text: string): string {
  return PLAIN_KEY.test(text) ? text : `#${createHash("sha256").update(text, "utf16le").digest("base64url")}`;
}

/** PostgreSQL refuses NUL and lone surrogates, and one such value would fail everything in its group. */
export function columnText(text: string): string {
  return text.slice(0, LONGEST_TEXT).replace(/[\0\p{Cs}]/gu, "\ufffd");
}

/** Unlike LIKE, it has no wildcards to escape and minds case in both databases. */
export function startsWith(column: string, prefix: string): Expression<SqlBool> {
  const text = columnText(prefix);
  return sql<SqlBool>`substr(${sql.ref(column)}, 1, length(${text})) = ${text}`;
}

export function typeOrBelow(column: string, type: string): Expression<SqlBool> {
  return sql<SqlBool>`(${sql.ref(column)} = ${columnText(type)} or ${startsWith(column, `${type}.`)})`;
}
