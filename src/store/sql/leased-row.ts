import type { Leased } from "../queue.js";

export type LeasedRow = [
  seq: number,
  size: number,
  id: string,
  eventId: string,
  createdAt: number,
  attempts: number,
  replay: number,
];

export function toLeased(row: LeasedRow, lease: string, slot: number | null): Leased {
  const [seq, size, id, eventId, createdAt, attempts, replay] = row;
  return { seq, lease, id, eventId, size, createdAt, attempts, replay: replay === 1, slot };
}
