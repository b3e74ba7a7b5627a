import { type RawBuilder, sql } from "kysely";
import type { Bin, BinSettings, CapturedRequest, RequestSummary } from "./bins.js";
import type { BinRequestRow, BinRow, BinSettingsRow } from "./schema.js";

const BATCH_ROWS = 200;
const BATCH_BYTES = 4 * 2 ** 20;

/** Takes from the front as many as one statement should carry, and at least one. */
export function takeBatch<Item extends { weight: number }>(queue: Item[]): Item[] {
  let count = 0;
  let bytes = 0;
  for (const { weight } of queue) {
    bytes += weight;
    if (count === BATCH_ROWS || (count > 0 && bytes > BATCH_BYTES)) break;
    count += 1;
  }
  return queue.splice(0, count);
}

/** A declared bin outlives its expiry, which only empties it. */
export function isLive(now: number): RawBuilder<boolean> {
  return sql<boolean>`(owner is not null or expires_at is null or expires_at > ${now})`;
}

/** The settings that queries need, which `bins` repeats as columns. */
export function settingColumns(
  settings: BinSettings,
  now: number,
): Pick<BinRow, "alias" | "expiry_ms" | "expires_at" | "request_limit" | "byte_limit" | "updated_at"> {
  return {
    alias: settings.alias?.toLowerCase() ?? null,
    expiry_ms: settings.expiryMs,
    expires_at: settings.expiryMs === null ? null : now + settings.expiryMs,
    request_limit: settings.requestLimit,
    byte_limit: settings.byteLimit,
    updated_at: now,
  };
}

export function toBin(row: BinRow & BinSettingsRow): Bin {
  return {
    uuid: row.uuid,
    ...(row.owner !== null && { owner: row.owner }),
    anonymous: row.anonymous === 1,
    creator: JSON.parse(row.creator),
    settings: JSON.parse(row.settings),
    createdAt: row.created_at,
    updatedAt: row.updated_at,
    expiresAt: row.expires_at,
    requests: row.requests,
    lastSorting: row.last_sorting,
    guesses: { count: row.guesses, until: row.guesses_until },
  };
}

export const SUMMARY = ["sorting", "uuid", "type", "method", "size", "weight"] as const;

export type SummaryRow = Pick<BinRequestRow, (typeof SUMMARY)[number]>;

export function toSummary(row: SummaryRow): RequestSummary {
  const { sorting, uuid, type, method, size, weight } = row;
  return { sorting, uuid, type, method, size, weight, createdAt: Math.floor(sorting / 1000) };
}

export function toRequest(row: Omit<BinRequestRow, "body"> & { body?: Uint8Array }): CapturedRequest {
  const { body = new Uint8Array() } = row;
  return {
    ...toSummary(row),
    bin: row.bin,
    updatedAt: row.updated_at,
    note: JSON.parse(row.note),
    details: JSON.parse(row.details),
    body: Buffer.from(body.buffer, body.byteOffset, body.byteLength),
  };
}
