import type { Clock } from "../../core/clock.js";
import type { Logger } from "../../core/logger.js";

/** What a server takes from the process that runs it. */
export interface Surroundings {
  environment: Readonly<Record<string, string | undefined>>;
  clock: Clock;
  logger: Logger;
}
