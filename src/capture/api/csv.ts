import type { RequestRecord } from "../request-record.js";

const COLUMNS: readonly (keyof RequestRecord)[] = [
  "uuid",
  "type",
  "created_at",
  "method",
  "url",
  "ip",
  "user_agent",
  "size",
  "sender",
  "subject",
  "note",
  "query",
  "headers",
  "request",
  "files",
  "content",
  "content_base64",
  "text_content",
];

// Spreadsheets skip leading white space, and some take the full-width signs too.
const FORMULA = /^[\t\r\n]|^[\s\p{Cc}]*[=+\-@＝＋－＠]/u;

function csvCell(value: unknown): string {
  if (value === null || value === undefined) return "";
  const text = typeof value === "object" ? JSON.stringify(value) : String(value);
  return `"${FORMULA.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

export async function* csvLines(records: AsyncIterable<RequestRecord>): AsyncIterable<string> {
  yield `${COLUMNS.join(",")}\r\n`;
  for await (const record of records) yield `${COLUMNS.map((column) => csvCell(record[column])).join(",")}\r\n`;
}
