import { type Clock, sleep } from "../core/clock.js";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/problem.js";
import type { DesiredState } from "../origins/origin.js";
import { resourceAt } from "../origins/resource-at.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Activity } from "../store/store.js";
import { type KindReconcilers, reconcilerOf } from "./kind-reconciler.js";
import { ACTIVITY_POLL_MS, HISTORY_SPACING_MS } from "./limits.js";
import type { StatusWriter } from "./status-writer.js";
import { WorkQueue } from "./work-queue.js";

const WORKERS = 8;

interface HistoryContext {
  state: DesiredState;
  activity: Activity;
  kinds: KindReconcilers;
  statuses: StatusWriter;
  requeue(key: ResourceKey): void;
  clock: Clock;
  logger: Logger;
}

/** Keeps counts and recent deliveries in status up to date, apart from passes so that it calls no provider. */
export class HistoryWriter {
  readonly #context: HistoryContext;
  readonly #queue: WorkQueue;
  readonly #writtenAt = new Map<ResourceKey, number>();
  #cursor: string | undefined;

  constructor(context: HistoryContext) {
    this.#context = context;
    this.#queue = new WorkQueue(WORKERS, context.clock, (key) => this.#refresh(key));
  }

  refresh(key: ResourceKey): void {
    this.#queue.add(key);
  }

  forget(key: ResourceKey): void {
    this.#writtenAt.delete(key);
  }

  /** Follows the store's activity until `signal` aborts. */
  async run(signal: AbortSignal): Promise<void> {
    const { activity, clock, logger } = this.#context;
    while (!signal.aborted) {
      try {
        const { keys, cursor } = await activity.changedSince(this.#cursor);
        this.#cursor = cursor;
        for (const key of keys) this.refresh(key);
      } catch (error) {
        logger.debug("cannot read activity", { error: messageOf(error) });
      }
      await sleep(clock, ACTIVITY_POLL_MS, signal);
    }
    await this.#queue.stop();
  }

  async #refresh(key: ResourceKey): Promise<number | undefined> {
    const { state, kinds, statuses, clock, logger } = this.#context;
    const resource = resourceAt(state, key);
    const reconciler = resource && reconcilerOf(kinds, resource.kind);
    // The first pass writes the first history.
    if (!resource?.status?.conditions || !reconciler) return undefined;
    const wait = (this.#writtenAt.get(key) ?? 0) + HISTORY_SPACING_MS - clock.now();
    if (wait > 0) return wait;
    try {
      const { status, needsPass } = await reconciler.history(resource);
      if (await statuses.merge(resource, status)) this.#writtenAt.set(key, clock.now());
      if (needsPass) this.#context.requeue(key);
      return undefined;
    } catch (error) {
      logger.debug("cannot write history", { resource: key, error: messageOf(error) });
      return HISTORY_SPACING_MS;
    }
  }
}
