import type { ReceivedEvent } from "../../core/event.js";
import { BYTES_PER_STEP } from "../limits.js";
import type { Database } from "./tables.js";

/** All of an event but its body. */
export function headOf(event: ReceivedEvent): string {
  const { id, source, provider, method, receivedAt, type, aliases, externalId, attributes, headers, query } = event;
  return JSON.stringify({
    id,
    source,
    provider,
    method,
    receivedAt,
    type,
    aliases,
    externalId,
    attributes,
    headers,
    query,
  });
}

export async function readEvents(db: Database, ids: readonly string[]): Promise<Map<string, ReceivedEvent>> {
  if (ids.length === 0) return new Map();
  const rows = await db.selectFrom("events").select(["id", "head", "body"]).where("id", "in", ids).execute();
  return new Map(rows.map(({ id, head, body }) => [id, { ...JSON.parse(head.toString()), body }]));
}

/** The first rows whose events one step may hold, and at least one. */
export function withinStep<Row extends { size: number }>(rows: readonly Row[]): Row[] {
  let bytes = 0;
  return rows.filter((row, index) => {
    bytes += row.size;
    return index === 0 || bytes <= BYTES_PER_STEP;
  });
}
