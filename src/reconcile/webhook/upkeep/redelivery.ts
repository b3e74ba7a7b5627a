import type { Clock } from "../../../core/clock.js";
import { Problem } from "../../../core/problem.js";
import { REDELIVERING_PER_PASS_MS, REDELIVERY_BATCH } from "./limits.js";
import type { MissedEvent, Visit } from "./visit.js";

/** Asks for the events one at a time, in order, for as long as one pass may. */
export async function redeliver(visit: Visit, events: MissedEvent[], clock: Clock): Promise<void> {
  const deadline = clock.now() + REDELIVERING_PER_PASS_MS;
  const isOver = (): boolean => clock.now() > deadline || visit.pass.signal.aborted;
  for (let start = 0; start < events.length && !isOver(); start += REDELIVERY_BATCH) {
    const unasked = new Map(
      events.slice(start, start + REDELIVERY_BATCH).map((event) => {
        const { tries, askedAt, failedAt } = event;
        Object.assign(event, { tries: tries + 1, askedAt: clock.now(), failedAt: undefined });
        return [event, { tries, askedAt, failedAt }];
      }),
    );
    try {
      // On disk first: after a crash an event then comes late, and not twice.
      await visit.save();
      for (const event of unasked.keys()) {
        await ask(visit, event, () => unasked.delete(event));
        if (isOver()) break;
      }
    } finally {
      for (const [event, before] of unasked) Object.assign(event, before);
    }
  }
}

/** Calls `spent` if the try counts: when the provider took it, may have taken it, or refuses this one entry. */
async function ask({ hook: { id, log } }: Visit, event: MissedEvent, spent: () => void): Promise<void> {
  try {
    await log.redeliver(id, event.entryId);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    if (error.reason === "ProviderUnavailable") spent();
    // For an entry that can still be read, "not found" means no permission.
    const isRefused = error.terminal || (error.reason === "NotFound" && !(await log.get(id, event.entryId)));
    if (!isRefused) throw error;
    event.failedAt = event.askedAt;
  }
  spent();
}
