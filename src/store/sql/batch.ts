import { randomUUID } from "node:crypto";
import type { DeliveryState } from "../deliveries.js";
import type { Claim, Exchange, GateChange, NewDelivery, NewEvent, Settlement } from "../queue.js";
import { columnText, indexKey } from "./column-text.js";
import { headOf } from "./event-rows.js";
import { ATTEMPT_SLOTS } from "./tables.js";

export interface SettlementRow {
  subscription: string;
  seq: number;
  lease: string;
  slot: number | null;
  state: DeliveryState;
  dueAt: number;
  attempts: number;
  /** These are null if nothing was sent. */
  attemptId: number | null;
  sentAt: number | null;
  statusCode: number | null;
  durationMs: number | null;
  cause: string | null;
  recordAt: number;
  recordSize: number;
}

export interface EventRow {
  id: string;
  source: string;
  type: string;
  externalId: string | null;
  externalKey: string | null;
  receivedAt: number;
  /** It repeats one with its key that came after this time. Null if deduplication is off. */
  repeatsAfter: number | null;
  seenUntil: number;
  headAt: number;
  headSize: number;
  bodyAt: number;
  size: number;
}

export interface DeliveryRow {
  id: string;
  subscription: string;
  eventId: string;
  eventType: string;
  source: string;
  orderKey: string | null;
  size: number;
  replay: number;
}

/** An exchange as flat rows, with all that is large in one buffer that is handed over whole. */
export interface Batch {
  now: number;
  lease: string;
  spareBytes: number;
  settlements: SettlementRow[];
  gates: { subscription: string; setsHold: boolean; hold: string | null; resumeAt: number }[];
  events: EventRow[];
  deliveries: DeliveryRow[];
  claims: Claim[];
  bytes: Uint8Array<ArrayBuffer>;
}

class Packer {
  readonly #parts: (string | Buffer)[] = [];
  #length = 0;

  add(part: string | Buffer): [at: number, size: number] {
    const size = Buffer.byteLength(part);
    this.#parts.push(part);
    this.#length += size;
    return [this.#length - size, size];
  }

  pack(): Uint8Array<ArrayBuffer> {
    // Not from the shared pool, which cannot be transferred.
    const bytes = Buffer.allocUnsafeSlow(this.#length);
    let at = 0;
    for (const part of this.#parts) at += typeof part === "string" ? bytes.write(part, at) : part.copy(bytes, at);
    return bytes;
  }
}

export function toBatch(exchange: Exchange, retentionMs: number): Batch {
  const packer = new Packer();
  return {
    now: Math.floor(exchange.now),
    lease: randomUUID().slice(-12),
    spareBytes: exchange.spareBytes,
    settlements: exchange.settlements.map((settlement) => settlementRow(settlement, packer)),
    gates: exchange.gates.map(gateRow),
    events: exchange.events.map((event) => eventRow(event, retentionMs, packer)),
    deliveries: exchange.deliveries.map(deliveryRow),
    claims: exchange.claims,
    bytes: packer.pack(),
  };
}

function settlementRow({ subscription, leased, state, dueAt, attempt }: Settlement, packer: Packer): SettlementRow {
  const attempts = leased.attempts + (attempt && !attempt.uncounted ? 1 : 0);
  const [recordAt, recordSize] = attempt ? packer.add(JSON.stringify(attempt)) : [0, 0];
  const attemptSlot = Math.min(2 * attempts + (attempt?.uncounted ? 1 : 0), ATTEMPT_SLOTS - 1);
  return {
    subscription,
    seq: leased.seq,
    lease: leased.lease,
    slot: leased.slot,
    state,
    dueAt: Math.floor(dueAt),
    attempts,
    attemptId: attempt ? leased.seq * ATTEMPT_SLOTS + attemptSlot : null,
    sentAt: attempt ? Math.floor(attempt.startedAt) : null,
    statusCode: attempt?.statusCode ?? null,
    durationMs: attempt ? Math.round(attempt.durationMs) : null,
    cause: attempt?.failure?.cause ?? null,
    recordAt,
    recordSize,
  };
}

function gateRow({ subscription, hold, resumeAt = 0 }: GateChange): Batch["gates"][number] {
  return {
    subscription,
    setsHold: hold !== undefined,
    hold: hold
      ? JSON.stringify({ ...hold, message: columnText(hold.message), probeAt: Math.ceil(hold.probeAt) })
      : null,
    resumeAt: Math.ceil(resumeAt),
  };
}

function eventRow({ event, dedupeWindowMs }: NewEvent, retentionMs: number, packer: Packer): EventRow {
  const [headAt, headSize] = packer.add(headOf(event));
  const [bodyAt, size] = packer.add(event.body);
  const receivedAt = Math.floor(event.receivedAt);
  return {
    id: event.id,
    source: event.source,
    type: columnText(event.type),
    externalId: event.externalId ? columnText(event.externalId) : null,
    externalKey: event.externalId ? indexKey(event.externalId) : null,
    receivedAt,
    repeatsAfter: dedupeWindowMs > 0 ? receivedAt - dedupeWindowMs : null,
    seenUntil: receivedAt + Math.max(dedupeWindowMs, retentionMs),
    headAt,
    headSize,
    bodyAt,
    size,
  };
}

function deliveryRow({ id, subscription, event, orderKey, replay }: NewDelivery): DeliveryRow {
  return {
    id,
    subscription,
    eventId: event.id,
    eventType: columnText(event.type),
    source: event.source,
    orderKey: orderKey === undefined ? null : indexKey(orderKey),
    size: event.body.length,
    replay: Number(replay),
  };
}
