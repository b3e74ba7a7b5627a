import type { Clock } from "../../../core/clock.js";
import { Problem } from "../../../core/problem.js";
import { plural } from "../../../core/text.js";
import type { ResourceKey } from "../../../resources/resource.js";
import type { Events } from "../../../store/events.js";
import { MOST_TRACKED, RESCAN_MS } from "./limits.js";
import { LogScan } from "./log-scan.js";
import { absorb, dueAt, isRepeatHarmless, MOST_TRIES, openEvents, settle } from "./missed-events.js";
import { redeliver } from "./redelivery.js";
import { followUpIn, soonest, type UpkeepRecord, type Visit } from "./visit.js";

const GUIDS_NAMED = 3;

/** Has the provider send again each event that its log shows as failed, and that has not arrived since. */
export class Recovery {
  readonly #events: Events;
  readonly #clock: Clock;
  /** A scan that a restart cuts short starts over, and loses nothing. */
  readonly #unfinished = new Map<ResourceKey, LogScan>();
  readonly #scannedAt = new Map<ResourceKey, number>();

  constructor(events: Events, clock: Clock) {
    this.#events = events;
    this.#clock = clock;
  }

  /** Returns when to look again. */
  async tend(visit: Visit): Promise<number | undefined> {
    const { key, pass, hook, record } = visit;
    if (!hook.recoverMissed) return undefined;
    if (!this.#scannedAt.has(key)) distrustLastRun(visit);
    const isWorkingOff = record.missed.some(({ tries, abandoned }) => tries === 0 && !abandoned);
    const isFresh = this.#clock.now() - (this.#scannedAt.get(key) ?? 0) < RESCAN_MS;
    let scan: LogScan | undefined;
    if (!isWorkingOff || !isFresh || this.#unfinished.has(key)) {
      scan = await this.#scan(visit);
      if (!scan) return 0;
    }
    const held = await this.#held(
      visit,
      openEvents(record).map(({ guid }) => guid),
    );
    const recovered = settle(record, (guid) => held.has(guid) || scan?.answers.get(guid)?.succeeded === true);
    if (recovered > 0) {
      pass.report({ type: "Normal", reason: "Recovered", message: `Recovered ${plural(recovered, "missed event")}.` });
    }
    if (scan) absorb(record, scan);
    this.#abandonHopeless(visit);
    const now = this.#clock.now();
    // A second try needs a fresh scan, which shows that nothing made up for the first.
    const due = openEvents(record).filter(
      (event) => (scan || event.tries === 0) && event.tries < MOST_TRIES && dueAt(event, visit) <= now,
    );
    await redeliver(visit, due, this.#clock);
    return this.#nextLook(visit);
  }

  forget(key: ResourceKey): void {
    this.#unfinished.delete(key);
    this.#scannedAt.delete(key);
  }

  /** Undefined while there is more to read. */
  async #scan(visit: Visit): Promise<LogScan | undefined> {
    const { key, hook, record } = visit;
    const now = this.#clock.now();
    const from = hasRoomForBacklog(record) ? Math.min(record.settledTo, record.backlogFrom ?? 0) : record.settledTo;
    const floor = Math.max(from, now - hook.log.reachMs);
    if (record.backlogFrom !== undefined) record.backlogFrom = Math.max(record.backlogFrom, now - hook.log.reachMs);
    const earlier = this.#unfinished.get(key);
    const scan = earlier?.hookId === hook.id ? earlier : new LogScan(visit, floor, now);
    this.#unfinished.set(key, scan);
    try {
      if (!(await scan.advance(visit, (guids) => this.#held(visit, guids)))) return undefined;
    } catch (error) {
      // A cursor that is refused once would be refused for good.
      if (error instanceof Problem && error.terminal) this.#unfinished.delete(key);
      throw error;
    }
    this.#unfinished.delete(key);
    this.#scannedAt.set(key, this.#clock.now());
    return scan;
  }

  /** A delivery that timed out at the provider may still have been stored. */
  async #held({ key, hook }: Visit, guids: string[]): Promise<Set<string>> {
    return hook.receives && guids.length > 0 ? this.#events.holding(key, guids) : new Set();
  }

  #abandonHopeless(visit: Visit): void {
    const now = this.#clock.now();
    const hopeless = openEvents(visit.record).filter(
      (event) => event.time < now - visit.hook.log.reachMs || (event.tries >= MOST_TRIES && dueAt(event, visit) <= now),
    );
    if (hopeless.length === 0) return;
    for (const event of hopeless) event.abandoned = true;
    const guids = hopeless.slice(0, GUIDS_NAMED).map(({ guid }) => guid);
    const message = `Gave up on ${plural(hopeless.length, "missed event")} (${guids.join(", ")}${hopeless.length > GUIDS_NAMED ? ", …" : ""}), after ${MOST_TRIES} tries or as too old. The provider's log says why they failed.`;
    visit.pass.report({ type: "Warning", reason: "RecoveryAbandoned", message });
  }

  #nextLook(visit: Visit): number | undefined {
    if (hasRoomForBacklog(visit.record)) return 0;
    const now = this.#clock.now();
    return soonest(
      openEvents(visit.record).flatMap((event) => [
        Math.max(0, dueAt(event, visit) - now),
        event.askedAt !== undefined && event.failedAt === undefined ? followUpIn(now - event.askedAt) : undefined,
      ]),
    );
  }
}

/** A try is recorded before it is made, so a crash may have left some that never were. */
function distrustLastRun(visit: Visit): void {
  if (!isRepeatHarmless(visit)) return;
  for (const event of visit.record.missed) {
    if (event.failedAt === undefined && event.tries < MOST_TRIES) event.askedAt = undefined;
  }
}

function hasRoomForBacklog(record: UpkeepRecord): boolean {
  return record.backlogFrom !== undefined && openEvents(record).length <= MOST_TRACKED / 2;
}
