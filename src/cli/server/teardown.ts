import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";

/** Undoes what was set up, last first and once, whether start-up finished or failed halfway. */
export class Teardown {
  readonly #steps: (() => unknown)[] = [];
  readonly #logger: Logger;
  #done: Promise<void> | undefined;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  add(step: () => unknown): void {
    this.#steps.unshift(step);
  }

  run(): Promise<void> {
    this.#done ??= this.#runSteps();
    return this.#done;
  }

  async #runSteps(): Promise<void> {
    for (const step of this.#steps) {
      try {
        await step();
      } catch (error) {
        this.#logger.warn("a step of shutting down failed", { error: messageOf(error) });
      }
    }
  }
}
