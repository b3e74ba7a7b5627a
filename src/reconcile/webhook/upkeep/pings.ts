import type { Clock } from "../../../core/clock.js";
import { formatDuration } from "../../../core/duration.js";
import { isoTime } from "../../../core/iso-time.js";
import type { LogEntry } from "../../../providers/delivery-log.js";
import { ANNOTATIONS, type ResourceKey } from "../../../resources/resource.js";
import type { Collection } from "../../../store/records.js";
import type { Store } from "../../../store/store.js";
import type { ConvergedHook } from "../hook-upkeep.js";
import { LOG_LAG_MS, LOG_PAGE_SIZE, PAGES_PER_PASS } from "./limits.js";
import { followUpIn, isPing, type Visit } from "./visit.js";

interface PingRequest {
  hookId: string;
  time: number;
  /** The log's newest entry before it. The provider does not name the ping, so it is the one above that. */
  afterId?: string;
}

/** Sends pings and finds their outcome. Requests are kept apart from the leader's record, since any replica writes them. */
export class Pings {
  readonly #requests: Collection<PingRequest>;
  readonly #clock: Clock;
  /** The time of the newest request that a pass has seen or was asked for. */
  readonly #noticed = new Map<ResourceKey, number>();

  constructor(store: Store, clock: Clock) {
    this.#requests = store.records.collection("ping-requests");
    this.#clock = clock;
  }

  async send(key: ResourceKey, { id, log }: Pick<ConvergedHook, "id" | "log">): Promise<void> {
    const { items } = await log.list(id, { limit: LOG_PAGE_SIZE });
    const time = this.#clock.now();
    await log.ping(id);
    await this.#requests.put(key, { hookId: id, time, afterId: items[0]?.id });
  }

  /** True once for each request. */
  async isNew(key: ResourceKey): Promise<boolean> {
    const request = await this.#requests.get(key);
    if (!request || this.#noticed.get(key) === request.time) return false;
    this.#noticed.set(key, request.time);
    return true;
  }

  /** Returns when to look again. */
  async tend(visit: Visit): Promise<number | undefined> {
    const { key, pass, hook, record } = visit;
    const annotation = pass.resource.metadata.annotations?.[ANNOTATIONS.pingAt];
    if (annotation && annotation !== record.pingAnnotation) await this.send(key, hook);
    record.pingAnnotation = annotation;

    const request = await this.#requests.get(key);
    if (request?.hookId !== hook.id) return undefined;
    this.#noticed.set(key, request.time);
    const time = isoTime(request.time);
    if (record.lastPing?.time === time && record.lastPing.state !== "pending") return undefined;

    record.lastPing = { state: "pending", time };
    const entry = await findPing(visit, request);
    const waitedMs = this.#clock.now() - request.time;
    if (!entry && waitedMs < LOG_LAG_MS) return followUpIn(waitedMs);
    if (entry?.succeeded) {
      record.lastPing = { state: "succeeded", statusCode: entry.statusCode, time };
      pass.report({ type: "Normal", reason: "PingSucceeded", message: `The ping was answered ${entry.statusCode}.` });
      return undefined;
    }
    const message =
      entry?.status ?? `not in the provider's log after ${formatDuration(LOG_LAG_MS)}; is the hook active?`;
    record.lastPing = { state: "failed", ...(entry && { statusCode: entry.statusCode }), message, time };
    pass.report({ type: "Warning", reason: "PingFailed", message: `The ping failed: ${message}` });
    return undefined;
  }

  async forget(key: ResourceKey): Promise<void> {
    this.#noticed.delete(key);
    await this.#requests.delete(key);
  }
}

async function findPing({ hook, head }: Visit, request: PingRequest): Promise<LogEntry | undefined> {
  let page = head;
  for (let read = 1; ; read++) {
    for (const entry of page.items) {
      if (entry.id === request.afterId || entry.time < request.time - LOG_LAG_MS) return undefined;
      if (isPing(entry) && !entry.redelivery) return entry;
    }
    if (!page.next || read === PAGES_PER_PASS) return undefined;
    page = await hook.log.list(hook.id, { limit: LOG_PAGE_SIZE, cursor: page.next });
  }
}
