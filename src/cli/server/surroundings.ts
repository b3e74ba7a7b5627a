import type { Clock } from "../../core/clock.js";
import type { Environment } from "../../core/environment.js";
import type { Logger } from "../../core/logger.js";

/** What a server takes from the process that runs it. */
export interface Surroundings {
  environment: Environment;
  clock: Clock;
  logger: Logger;
}
