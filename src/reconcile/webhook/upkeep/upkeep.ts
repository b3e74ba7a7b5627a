import type { Clock } from "../../../core/clock.js";
import { isoTime } from "../../../core/iso-time.js";
import { Problem } from "../../../core/problem.js";
import type { LogEntry } from "../../../providers/delivery-log.js";
import { keyOf, type ResourceKey, type Webhook } from "../../../resources/resource.js";
import { HISTORY_LENGTH } from "../../../resources/status.js";
import type { RecentWebhookDelivery } from "../../../resources/webhook.js";
import type { Collection } from "../../../store/records.js";
import type { Store } from "../../../store/store.js";
import type { Pass } from "../../kind-reconciler.js";
import type { ConvergedHook, Upkeep } from "../hook-upkeep.js";
import { LOG_PAGE_SIZE } from "./limits.js";
import { Pings } from "./pings.js";
import { Recovery } from "./recovery.js";
import { SecretRepair } from "./secret-repair.js";
import { soonest, type UpkeepRecord, type Visit } from "./visit.js";

export function createUpkeep({ store, clock }: { store: Store; clock: Clock }): Upkeep {
  return new LogUpkeep(store, clock);
}

class LogUpkeep implements Upkeep {
  readonly #store: Store;
  readonly #records: Collection<UpkeepRecord>;
  readonly #pings: Pings;
  readonly #repair: SecretRepair;
  readonly #recovery: Recovery;

  constructor(store: Store, clock: Clock) {
    this.#store = store;
    this.#records = store.records.collection("hook-upkeep");
    this.#pings = new Pings(store, clock);
    this.#repair = new SecretRepair(store.events, clock);
    this.#recovery = new Recovery(store.events, clock);
  }

  async tend(pass: Pass<Webhook>, hook: ConvergedHook): Promise<{ revisitInMs?: number }> {
    const key = keyOf(pass.resource);
    const stored = await this.#records.get(key);
    let saved = JSON.stringify(stored);
    const record = recordFor(hook, structuredClone(stored));
    const save = async (): Promise<void> => {
      const text = JSON.stringify(record);
      if (text !== saved) await this.#records.put(key, record);
      saved = text;
    };
    const waits: (number | undefined)[] = [];
    try {
      const head = await hook.log.list(hook.id, { limit: LOG_PAGE_SIZE });
      record.recent = head.items.slice(0, HISTORY_LENGTH).map(toRecent);
      const visit: Visit = { key, pass, hook, record, head, save };
      // The secret first, or what is asked for next would be refused too.
      for (const chore of [this.#repair, this.#pings, this.#recovery]) waits.push(await chore.tend(visit));
    } catch (error) {
      // The hook itself is as declared, so waiting for a rate limit leaves it Ready.
      if (!(error instanceof Problem && error.reason === "RateLimited")) throw error;
      waits.push(error.retryAfterMs);
    } finally {
      await save();
      pass.status.recovered = hook.recoverMissed || record.recovered > 0 ? record.recovered : undefined;
      pass.status.lastPing = record.lastPing;
      if (JSON.stringify(record.recent) !== JSON.stringify(stored?.recent ?? [])) this.#store.activity.touch(key);
    }
    return { revisitInMs: soonest(waits) };
  }

  async ping(key: ResourceKey, hook: Pick<ConvergedHook, "id" | "log">): Promise<void> {
    await this.#pings.send(key, hook);
    this.#store.activity.touch(key);
  }

  async recent(key: ResourceKey): Promise<RecentWebhookDelivery[]> {
    return (await this.#records.get(key))?.recent ?? [];
  }

  async wantsPass(key: ResourceKey): Promise<boolean> {
    return (await Promise.all([this.#pings.isNew(key), this.#repair.startsWatch(key)])).includes(true);
  }

  async forget(key: ResourceKey): Promise<void> {
    this.#repair.forget(key);
    this.#recovery.forget(key);
    await Promise.all([this.#pings.forget(key), this.#records.delete(key)]);
  }
}

/** A new hook has a new log. The count and the annotation are the resource's, and carry over. */
function recordFor({ id }: ConvergedHook, stored: UpkeepRecord | undefined): UpkeepRecord {
  if (stored?.hookId === id) return stored;
  const { recovered = 0, pingAnnotation } = stored ?? {};
  return { hookId: id, recent: [], recovered, missed: [], settledTo: 0, pingAnnotation };
}

function toRecent({ id, guid, eventType, succeeded, statusCode, status, time }: LogEntry): RecentWebhookDelivery {
  return {
    id,
    reportedBy: "provider",
    state: succeeded ? "succeeded" : "failed",
    event: eventType,
    guid,
    statusCode,
    ...(!succeeded && { message: status }),
    time: isoTime(time),
  };
}
