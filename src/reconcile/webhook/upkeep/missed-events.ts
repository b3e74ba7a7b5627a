import { HASTENED_TRIES, LOG_LAG_MS, MOST_TRACKED, REDELIVERY_WAITS_MS } from "./limits.js";
import type { LogScan } from "./log-scan.js";
import type { MissedEvent, UpkeepRecord, Visit } from "./visit.js";

export const MOST_TRIES = REDELIVERY_WAITS_MS.length + 1;

export function openEvents({ missed }: UpkeepRecord): MissedEvent[] {
  return missed.filter(({ abandoned }) => !abandoned);
}

/** Drops the events that have arrived, and returns how many of them we had asked for. */
export function settle(record: UpkeepRecord, hasArrived: (guid: string) => boolean): number {
  const recovered = record.missed.filter(({ guid, tries }) => tries > 0 && hasArrived(guid)).length;
  record.missed = record.missed.filter(({ guid }) => !hasArrived(guid));
  record.recovered += recovered;
  return recovered;
}

/** Takes in what a finished scan found: failed tries, and events that were not known to be missed. */
export function absorb(record: UpkeepRecord, scan: LogScan): void {
  for (const event of record.missed) {
    const answer = scan.answers.get(event.guid);
    if (answer && answer.id !== event.answerId) Object.assign(event, { answerId: answer.id, failedAt: answer.time });
  }
  // Newer failures do not overtake a backlog that this scan did not reach.
  const unreached = record.backlogFrom !== undefined && record.backlogFrom < scan.floor;
  if (!unreached) {
    const found = scan.failures.toReversed();
    const room = MOST_TRACKED - openEvents(record).length;
    for (const { guid, id, time } of found.slice(0, room)) {
      record.missed.push({ guid, entryId: id, time, tries: 0, answerId: scan.answers.get(guid)?.id });
    }
    record.missed.sort((a, b) => a.time - b.time);
    record.backlogFrom = found[room]?.time ?? scan.overflowFrom;
  }
  record.settledTo = Math.max(record.settledTo, scan.settledTo);
  const floor = Math.min(record.settledTo, record.backlogFrom ?? Infinity);
  record.missed = record.missed.filter(({ abandoned, time }) => !abandoned || time >= floor);
}

/** When to ask for an event next or, after its last try, to give it up. */
export function dueAt({ tries, askedAt, failedAt }: MissedEvent, { hook, head }: Visit): number {
  if (askedAt === undefined) return 0;
  const waitMs = REDELIVERY_WAITS_MS[tries - 1] ?? 0;
  // Only the log tells what arrived at another URL, and asking twice would deliver twice.
  if (failedAt === undefined)
    return askedAt + (hook.receives && tries < MOST_TRIES ? waitMs : Math.max(waitMs, LOG_LAG_MS));
  if (tries >= HASTENED_TRIES) return askedAt + waitMs;
  if ((hook.secretWrittenAt ?? 0) > askedAt) return 0;
  const answersAgain = head.items.some(({ succeeded, time }) => succeeded && time > failedAt);
  return askedAt + (answersAgain ? REDELIVERY_WAITS_MS[0] : waitMs);
}
