import { setImmediate } from "node:timers/promises";

const LONGEST_TURN_MS = 20;

/** Await it often during long work: it lets other work run once a turn is used up. */
export type Pace = () => Promise<void>;

/** Files are parsed on the thread that also receives events. */
export function createPace(): Pace {
  let turnStarted = performance.now();
  return async () => {
    if (performance.now() - turnStarted < LONGEST_TURN_MS) return;
    await setImmediate();
    turnStarted = performance.now();
  };
}
