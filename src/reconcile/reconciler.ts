import { setMaxListeners } from "node:events";
import { type Cancel, type Clock, sleep } from "../core/clock.js";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/problem.js";
import type { Telemetry } from "../core/telemetry.js";
import type { Origin } from "../origins/origin.js";
import { resourceAt } from "../origins/resource-at.js";
import { type Kind, keyOf, parseKey, type Resource, type ResourceKey } from "../resources/resource.js";
import type { ReferenceSource, ReferenceTracker } from "../routing/reference-tracker.js";
import type { Activity } from "../store/store.js";
import type { Outcome } from "./conditions.js";
import { HistoryWriter } from "./history-writer.js";
import { type KindReconciler, type KindReconcilers, Postponed, reconcilerOf } from "./kind-reconciler.js";
import {
  FIRST_BACKOFF_MS,
  LONGEST_BACKOFF_MS,
  POSTPONED_REVISIT_MS,
  STALLED_REVISIT_MS,
  WORKERS_PER_KIND,
} from "./limits.js";
import { PassRunner } from "./pass-runner.js";
import { StatusWriter } from "./status-writer.js";
import { WorkQueue } from "./work-queue.js";

const SWEEP_RETRY_MS = 5000;

interface ReconcilerOptions {
  origin: Origin;
  activity: Activity;
  references: ReferenceSource;
  kinds: KindReconcilers;
  clock: Clock;
  logger: Logger;
  telemetry: Telemetry;
  onOutcome?(resource: Resource, outcome: Outcome): void;
}

/** Converges resources from its construction until `stop`: one term of leadership. */
export class Reconciler {
  readonly #options: ReconcilerOptions;
  readonly #abort = new AbortController();
  readonly #lanes = new Map<Kind | "Secret", { reconciler: KindReconciler<Resource>; queue: WorkQueue }>();
  readonly #failures = new Map<ResourceKey, number>();
  readonly #tracker: ReferenceTracker;
  readonly #passes: PassRunner;
  readonly #history: HistoryWriter;
  readonly #subscriptions: Cancel[];
  readonly #background: Promise<void>[];
  #begun = false;

  constructor(options: ReconcilerOptions) {
    const { origin, kinds, clock } = options;
    const { signal } = this.#abort;
    setMaxListeners(0, signal);
    const statuses = new StatusWriter(origin);
    const requeue = (key: ResourceKey): void => this.#lanes.get(parseKey(key).kind)?.queue.add(key);
    this.#options = options;
    this.#tracker = options.references.track(requeue);
    this.#passes = new PassRunner({ ...options, statuses, signal, requeue });
    this.#history = new HistoryWriter({ ...options, state: origin, statuses, requeue });
    this.#subscriptions = [origin.onChange(requeue), origin.onLoad(() => this.#onLoad())];
    for (const kind of Object.keys(kinds) as Kind[]) {
      const reconciler = reconcilerOf(kinds, kind);
      if (!reconciler) continue;
      const queue = new WorkQueue(WORKERS_PER_KIND, clock, (key) => this.#work(key, reconciler));
      this.#lanes.set(kind, { reconciler, queue });
      if (reconciler.watch) this.#subscriptions.push(reconciler.watch(requeue));
    }
    this.#background = [this.#history.run(signal)];
    if (origin.loaded) this.#onLoad();
  }

  async stop(): Promise<void> {
    this.#abort.abort();
    for (const cancel of this.#subscriptions) cancel();
    this.#tracker.close();
    await Promise.all([...this.#background, ...[...this.#lanes.values()].map(({ queue }) => queue.stop())]);
  }

  #onLoad(): void {
    for (const [kind, { reconciler, queue }] of this.#lanes) {
      if (kind === "Secret") continue;
      for (const resource of this.#options.origin.list(kind)) {
        if (!this.#begun) queue.add(keyOf(resource));
        // Also how a new revision reaches every status without a call to any provider.
        if (resource.status?.conditions) this.#history.refresh(keyOf(resource));
      }
      if (!this.#begun) this.#background.push(this.#sweep(reconciler, queue));
    }
    this.#begun = true;
  }

  /** Finds the state of resources that went while nobody was leading. */
  async #sweep(reconciler: KindReconciler<Resource>, queue: WorkQueue): Promise<void> {
    const { origin, clock, logger } = this.#options;
    while (!this.#abort.signal.aborted) {
      try {
        for (const key of await reconciler.remembered()) if (!resourceAt(origin, key)) queue.add(key);
        return;
      } catch (error) {
        logger.warn("cannot list stored state", { error: messageOf(error) });
        await sleep(clock, SWEEP_RETRY_MS, this.#abort.signal);
      }
    }
  }

  async #work(key: ResourceKey, reconciler: KindReconciler<Resource>): Promise<number | undefined> {
    const { origin, logger } = this.#options;
    // The first load queues every key. Should the origin load again later, this key is not lost.
    if (!origin.loaded) return this.#begun ? FIRST_BACKOFF_MS : undefined;
    try {
      const resource = resourceAt(origin, key);
      if (!resource) return await this.#forget(key, reconciler);
      const outcome = await this.#passes.run(resource, reconciler, this.#tracker.for(resource));
      // Activity during the first pass found no status to add to.
      if (!resource.status?.conditions) this.#history.refresh(key);
      this.#options.onOutcome?.(resource, outcome);
      return this.#revisitAfter(key, outcome);
    } catch (error) {
      if (error instanceof Postponed) return POSTPONED_REVISIT_MS;
      if (!this.#abort.signal.aborted) logger.warn("cannot record a pass", { resource: key, error: messageOf(error) });
      return this.#backOff(key);
    }
  }

  async #forget(key: ResourceKey, reconciler: KindReconciler<Resource>): Promise<undefined> {
    this.#tracker.forget(key);
    this.#history.forget(key);
    if (this.#options.origin.covers(parseKey(key).namespace)) await reconciler.forget(key);
    this.#failures.delete(key);
  }

  #revisitAfter(key: ResourceKey, outcome: Outcome): number | undefined {
    if ("problem" in outcome) {
      return outcome.problem.terminal ? STALLED_REVISIT_MS : (outcome.problem.retryAfterMs ?? this.#backOff(key));
    }
    this.#failures.delete(key);
    return outcome.settled.revisitInMs;
  }

  #backOff(key: ResourceKey): number {
    const failures = this.#failures.get(key) ?? 0;
    this.#failures.set(key, failures + 1);
    return Math.min(FIRST_BACKOFF_MS * 2 ** failures, LONGEST_BACKOFF_MS) * (0.9 + Math.random() / 10);
  }
}
