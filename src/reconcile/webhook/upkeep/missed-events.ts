import { parseDuration } from "../../../core/duration.js";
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

/** Whether an event that is sent twice counts once. If not, a try's outcome is awaited for as long as the log may lag. */
export function isRepeatHarmless({ hook, pass }: Visit): boolean {
  return hook.receives && parseDuration(pass.resource.spec.dedupeWindow) > 0;
}

/** When to ask for an event next or, after its last try, to give it up. */
export function dueAt({ tries, askedAt, failedAt }: MissedEvent, visit: Visit): number {
  if (askedAt === undefined) return 0;
  const { hook, head } = visit;
  const waitMs = REDELIVERY_WAITS_MS[tries - 1];
  if (failedAt === undefined) return askedAt + Math.max(waitMs ?? LOG_LAG_MS, isRepeatHarmless(visit) ? 0 : LOG_LAG_MS);
  if (waitMs === undefined) return 0;
  if (tries >= HASTENED_TRIES) return askedAt + waitMs;
  if ((hook.secretWrittenAt ?? 0) > askedAt) return 0;
  const answersAgain = head.items.some(({ succeeded, time }) => succeeded && time > failedAt);
  return askedAt + (answersAgain ? REDELIVERY_WAITS_MS[0] : waitMs);
}
