import type { Logger } from "../../core/logger.js";
import { MAX_PROBLEMS } from "./limits.js";

/** The problems of the moment, by topic. Each is logged once, when it appears. */
export class ProblemLog {
  readonly #logger: Logger;
  readonly #topics = new Map<string, string[]>();
  #lines: readonly string[] = [];

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  get lines(): readonly string[] {
    return this.#lines;
  }

  set(topic: string, problems: string[]): void {
    const before = new Set(this.#lines);
    this.#topics.set(topic, problems);
    this.#lines = [...this.#topics.values()].flat().slice(0, MAX_PROBLEMS);
    for (const problem of this.#lines) {
      if (!before.has(problem)) this.#logger.error("keeping the last good state", { problem });
    }
    if (before.size > 0 && this.#lines.length === 0) this.#logger.info("the manifests and Secrets are readable again");
  }
}
