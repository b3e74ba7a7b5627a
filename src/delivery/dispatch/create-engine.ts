import { setMaxListeners } from "node:events";
import { setTimeout as pause } from "node:timers/promises";
import type { Cancel, Clock } from "../../core/clock.js";
import { formatDuration } from "../../core/duration.js";
import type { ReceivedEvent } from "../../core/event.js";
import { newId } from "../../core/ids.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import type { Telemetry } from "../../core/telemetry.js";
import { keyOf, type ResourceKey, type Subscription } from "../../resources/resource.js";
import type { Acceptance, DeliveryTarget, Routes } from "../../routing/routes.js";
import type { SqlStore } from "../../store/sql-store.js";
import type { Senders } from "../destinations/destination.js";
import type { DeliveryEngine, Gate, ReplaySelection, ReplayStep } from "../engine.js";
import { Capacity } from "./capacity.js";
import { Committer } from "./committer.js";
import { DeletedQueues } from "./deleted-queues.js";
import { EventSource } from "./event-source.js";
import { Lane, type LaneParts } from "./lane.js";
import { STUCK_AFTER_MS } from "./limits.js";
import { selectForReplay } from "./replay.js";
import { basisOf } from "./send-plan.js";

/** How often a replica looks for work that it was not told of, as when the teller died. */
const SWEEP_MS = 5000;
/** The replica that writes to a queue also claims from it, so the others need not hurry. */
const OTHERS_DELAY_MS = 100;
/** For aborted requests to come back. */
const ABORT_WAIT_MS = 1000;

interface EngineOptions {
  store: SqlStore;
  routes: Routes;
  senders: Senders;
  clock: Clock;
  logger: Logger;
  telemetry: Telemetry;
}

export function createEngine(options: EngineOptions): DeliveryEngine {
  return new Engine(options);
}

class Engine implements DeliveryEngine {
  readonly #parts: LaneParts;
  readonly #deleted: DeletedQueues;
  readonly #lanes = new Map<ResourceKey, Lane>();
  /** By source and external id: the events that are on their way to the store. */
  readonly #accepting = new Map<string, Promise<Acceptance>>();
  readonly #abort = new AbortController();
  readonly #cancels: Cancel[] = [];
  #running = false;
  #swept = false;

  constructor(options: EngineOptions) {
    const { store, clock, logger } = options;
    const capacity = new Capacity();
    setMaxListeners(0, this.#abort.signal);
    this.#parts = {
      ...options,
      capacity,
      committer: new Committer({ queue: store.queue, capacity, clock, logger }),
      events: new EventSource(store.queue),
      running: () => this.#running,
      abort: this.#abort.signal,
    };
    this.#deleted = new DeletedQueues(this.#parts);
  }

  start(): void {
    const { routes, senders, store } = this.#parts;
    this.#running = true;
    const sweeps = setInterval(() => void this.#sweep(), SWEEP_MS).unref();
    this.#cancels.push(
      () => clearInterval(sweeps),
      () => this.#deleted.close(),
      routes.onChange((key) => this.#refresh(key)),
      senders.onStale((key) => this.#refresh(key)),
      store.onOthersActivity((keys) => {
        for (const key of keys) if (routes.subscription(key)) this.#lane(key).wakeWithin(OTHERS_DELAY_MS);
      }),
    );
    for (const lane of this.#lanes.values()) lane.wake();
    void this.#sweep();
  }

  async stop(graceMs: number): Promise<void> {
    const { committer, logger } = this.#parts;
    this.#running = false;
    for (const cancel of this.#cancels.splice(0)) cancel();
    await this.#idleWithin(graceMs);
    this.#abort.abort();
    await this.#idleWithin(ABORT_WAIT_MS);
    await committer.flush();
    for (const lane of this.#lanes.values()) lane.reset();
    const outcomes = committer.close();
    if (outcomes > 0)
      logger.warn("stopped with outcomes unrecorded: those deliveries will be sent again", { outcomes });
  }

  stuck(): string | undefined {
    const { committer, store } = this.#parts;
    if (committer.busyMs > STUCK_AFTER_MS) return `a commit has been under way for ${formatDuration(committer.busyMs)}`;
    for (const [key, lane] of this.#lanes)
      if (lane.stuck) return `requests of ${key} have long outlasted their timeout`;
    return this.#running ? store.broken() : undefined;
  }

  enqueue(event: ReceivedEvent, targets: readonly DeliveryTarget[], dedupeWindowMs: number): Promise<Acceptance> {
    if (!event.externalId || dedupeWindowMs <= 0) return this.#accept(event, targets, dedupeWindowMs);
    const key = `${event.source} ${event.externalId}`;
    const first = this.#accepting.get(key);
    if (first) return first.then(({ id }) => ({ id, duplicate: true }));
    const accepted = this.#accept(event, targets, dedupeWindowMs).finally(() => this.#accepting.delete(key));
    this.#accepting.set(key, accepted);
    return accepted;
  }

  async gate(subscription: Subscription): Promise<Gate> {
    const hold = await this.#parts.store.queue.hold(keyOf(subscription));
    // A sender that cannot open has a condition of its own.
    const sender = hold && (await this.#parts.senders.get(subscription).catch(() => undefined));
    if (!hold || !sender || hold.basis !== basisOf(subscription, sender)) return { state: "flowing" };
    return { state: hold.state, message: hold.message };
  }

  async replay(subscription: ResourceKey, selection: ReplaySelection, cursor?: string): Promise<ReplayStep> {
    const { targets, scanned, next } = await selectForReplay(this.#parts, subscription, selection, cursor);
    const deliveries = targets.map((target) => ({ ...target, id: newId("msg"), subscription, replay: true }));
    if (deliveries.length > 0) await this.#parts.committer.accept(undefined, deliveries, [this.#lane(subscription)]);
    const step = { ids: deliveries.map((delivery) => delivery.id), scanned };
    return next === undefined ? step : { ...step, next };
  }

  settle(subscription: ResourceKey): Promise<number> {
    return this.#deleted.settle(subscription);
  }

  async #accept(event: ReceivedEvent, targets: readonly DeliveryTarget[], dedupeWindowMs: number): Promise<Acceptance> {
    const deliveries = targets.map(({ subscription, orderKey }) => ({
      id: newId("msg"),
      subscription,
      event,
      orderKey,
      replay: false,
    }));
    const lanes = targets.map((target) => this.#lane(target.subscription));
    this.#parts.events.keep(event, targets.length);
    const first = await this.#parts.committer.accept({ event, dedupeWindowMs }, deliveries, lanes);
    return { id: first ?? event.id, duplicate: first !== undefined };
  }

  #lane(key: ResourceKey): Lane {
    let lane = this.#lanes.get(key);
    if (!lane) {
      lane = new Lane(key, this.#parts);
      this.#lanes.set(key, lane);
    }
    return lane;
  }

  /** A Subscription with a backlog always has a lane, so one without needs no look at the store. */
  #refresh(key: ResourceKey): void {
    const lane = this.#lanes.get(key);
    lane?.reset();
    lane?.wake();
  }

  async #sweep(): Promise<void> {
    const { store, routes, events, logger } = this.#parts;
    events.dropStale();
    const orphans = [...this.#lanes].filter(([key, lane]) => lane.idle && !routes.subscription(key));
    if (this.#swept && !store.shared && orphans.length === 0) return;
    try {
      const waiting = new Set(await store.queue.waiting());
      for (const key of waiting) this.#lane(key).wake();
      for (const [key, lane] of orphans)
        if (!waiting.has(key) && lane.idle && !routes.subscription(key)) this.#lanes.delete(key);
      this.#swept = true;
    } catch (error) {
      logger.debug("cannot look for waiting deliveries", { error: messageOf(error) });
    }
  }

  async #idleWithin(ms: number): Promise<void> {
    const timer = new AbortController();
    await Promise.race([this.#parts.capacity.idle(), pause(ms, undefined, { signal: timer.signal })]);
    timer.abort();
  }
}
