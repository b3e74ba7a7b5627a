import { randomUUID } from "node:crypto";
import { systemClock } from "../../src/core/clock.js";
import { silentLogger } from "../../src/core/logger.js";
import { openStore } from "../../src/store/open-store.js";
import { accept, anEvent, claim, settle, times } from "../../test/store/exchanges.js";

const AT_ONCE = 1000;

interface Seed {
  count: number;
  body: Buffer;
  /** Pending for this Subscription. Without it they are delivered ones of `out`. */
  waitingFor?: string;
}

/** Fills a store through its own writes, each event with a random id for deduplication and one delivery. */
export async function seedStore(dataDir: string, { count, body, waitingFor }: Seed) {
  const store = await openStore({ location: { dataDir }, clock: systemClock, logger: silentLogger });
  for (let done = 0; done < count; done += AT_ONCE) {
    const events = times(Math.min(AT_ONCE, count - done), () => anEvent({ body, externalId: randomUUID() }));
    await accept(store, events, { dedupeWindowMs: 86_400_000, to: waitingFor ? [waitingFor] : undefined });
    if (!waitingFor) await settle(store, (await claim(store)).taken, "succeeded");
  }
  await store.close();
}
