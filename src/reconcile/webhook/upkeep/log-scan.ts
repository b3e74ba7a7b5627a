import type { LogEntry, LogPage } from "../../../providers/delivery-log.js";
import { LOG_LAG_MS, LOG_PAGE_SIZE, MOST_TRACKED, PAGES_PER_PASS } from "./limits.js";
import { isPing, type Visit } from "./visit.js";

/** A walk down a provider's log, from its newest entry back to `floor`. It can span passes. */
export class LogScan {
  readonly hookId: string;
  readonly floor: number;
  /** How far the next scan must go back, so that it meets entries that show up late. */
  readonly settledTo: number;
  /** By guid: a redelivery that succeeded, or else the newest that failed. Dropped once its original is met. */
  readonly answers = new Map<string, Pick<LogEntry, "id" | "time" | "succeeded">>();
  /** First deliveries that failed and that nothing made up for, newest first. Of too many, the oldest are kept. */
  readonly failures: LogEntry[] = [];
  /** The time of the oldest failure that there was no room for. */
  overflowFrom: number | undefined;
  #unread: LogPage | undefined;
  #cursor: string | undefined;

  constructor({ hook, head }: Visit, floor: number, now: number) {
    this.hookId = hook.id;
    this.floor = floor;
    // Never past the newest entry, so that it stands still while the log does.
    this.settledTo = Math.min(now - LOG_LAG_MS, (head.items[0]?.time ?? -1) + 1);
    this.#unread = head;
  }

  /** True once the floor is reached. `held` tells which guids have arrived whatever the log says. */
  async advance({ hook, record }: Visit, held: (guids: string[]) => Promise<Set<string>>): Promise<boolean> {
    const tracked = new Set(record.missed.map(({ guid }) => guid));
    for (let read = 0; read < PAGES_PER_PASS; read++) {
      this.#unread ??= await hook.log.list(hook.id, { limit: LOG_PAGE_SIZE, cursor: this.#cursor });
      const { items, next } = this.#unread;
      const entries = items.filter(({ time }) => time >= this.floor);
      const arrived = await held(entries.filter((entry) => !entry.succeeded).map(({ guid }) => guid));
      for (const entry of entries) if (!isPing(entry)) this.#note(entry, tracked, arrived);
      const dropped = this.failures.splice(0, this.failures.length - MOST_TRACKED);
      this.overflowFrom = dropped.at(-1)?.time ?? this.overflowFrom;
      [this.#unread, this.#cursor] = [undefined, next];
      if (!next || (items.at(-1)?.time ?? 0) < this.floor) return true;
    }
    return false;
  }

  #note(entry: LogEntry, tracked: Set<string>, arrived: Set<string>): void {
    const { id, guid, time, succeeded } = entry;
    const answer = this.answers.get(guid);
    if (entry.redelivery) {
      if (!answer || (succeeded && !answer.succeeded)) this.answers.set(guid, { id, time, succeeded });
    } else if (!tracked.has(guid)) {
      if (succeeded || answer?.succeeded || arrived.has(guid)) this.answers.delete(guid);
      else this.failures.push(entry);
    }
  }
}
