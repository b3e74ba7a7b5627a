import type { Cancel } from "../../core/clock.js";
import { Listeners } from "../../core/listeners.js";
import type { ResourceKey } from "../../resources/resource.js";
import { Postponed } from "../kind-reconciler.js";
import { PASSES_PER_SERVER } from "../limits.js";

interface Line {
  running: number;
  waiting: Set<ResourceKey>;
}

/**
 * Shares the workers among providers' servers, so that one which hangs takes only a few. A pass that finds its server
 * busy ends, and starts over when its turn comes: by then its spec or its Secret may have changed.
 */
export class ProviderTurns {
  readonly #lines = new Map<string, Line>();
  readonly #running = new Set<ResourceKey>();
  readonly #turns = new Listeners<[ResourceKey]>();

  onTurn(listener: (key: ResourceKey) => void): Cancel {
    return this.#turns.add(listener);
  }

  /** Throws `Postponed` if the server is busy. A pass that has a turn needs no second one. */
  async run<Result>(key: ResourceKey, baseUrl: string, task: () => Promise<Result>): Promise<Result> {
    if (this.#running.has(key)) return task();
    const server = new URL(baseUrl).origin;
    const line = this.#lines.get(server) ?? { running: 0, waiting: new Set() };
    this.#lines.set(server, line);
    if (line.running >= PASSES_PER_SERVER) {
      line.waiting.add(key);
      throw new Postponed();
    }
    line.waiting.delete(key);
    line.running += 1;
    this.#running.add(key);
    try {
      return await task();
    } finally {
      this.#running.delete(key);
      line.running -= 1;
      this.#callNext(line);
      if (line.running === 0 && line.waiting.size === 0) this.#lines.delete(server);
    }
  }

  /** The last to leave calls a whole round, since some of those who wait may never come. */
  #callNext({ running, waiting }: Line): void {
    for (const key of [...waiting].slice(0, running === 0 ? PASSES_PER_SERVER : 1)) {
      waiting.delete(key);
      this.#turns.notify(key);
    }
  }
}
