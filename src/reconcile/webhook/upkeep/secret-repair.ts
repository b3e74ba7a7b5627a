import type { Clock } from "../../../core/clock.js";
import type { ResourceKey } from "../../../resources/resource.js";
import type { Events } from "../../../store/events.js";
import { REFUSAL_WATCH_MS, REPAIR_HOLDS_MS, REPAIR_WAITS_MS } from "./limits.js";
import type { Visit } from "./visit.js";
import { followUpIn } from "./visit.js";

const UNAUTHORIZED = 401;

/**
 * Notices a secret that was changed at the provider, whose mask hides it from every read. The evidence is a 401 in the
 * provider's own log. A request that we refused may be a stranger's, so it only makes us look there sooner.
 */
export class SecretRepair {
  readonly #events: Events;
  readonly #clock: Clock;
  readonly #watches = new Map<ResourceKey, { since: number; until: number }>();

  constructor(events: Events, clock: Clock) {
    this.#events = events;
    this.#clock = clock;
  }

  /** True when a refusal starts a watch. Further ones only prolong it, so no flood makes more than a pass a minute. */
  async startsWatch(key: ResourceKey): Promise<boolean> {
    const [refusal] = await this.#events.refusals(key, 1);
    const now = this.#clock.now();
    const until = refusal?.statusCode === UNAUTHORIZED ? refusal.time + REFUSAL_WATCH_MS : 0;
    if (until <= now) return false;
    const watch = this.#watches.get(key);
    const isNew = !watch || watch.until <= now;
    this.#watches.set(key, { since: isNew ? now : watch.since, until });
    return isNew;
  }

  /** Returns when to look again. */
  async tend(visit: Visit): Promise<number | undefined> {
    const { key, pass, hook, record, head } = visit;
    if (hook.secretWrittenAt === undefined) return undefined;
    const now = this.#clock.now();
    const verdict = head.items.find(({ succeeded, statusCode }) => succeeded || statusCode === UNAUTHORIZED);
    // Another receiver may answer 401 to some events only, so there one success proves little.
    const hasHeld = hook.receives || now - hook.secretWrittenAt > REPAIR_HOLDS_MS;
    if (verdict?.succeeded && hasHeld) record.repairs = undefined;
    // The log's times are whole seconds.
    const isSinceWrite = verdict !== undefined && verdict.time + 1000 > hook.secretWrittenAt;
    if (isSinceWrite && !verdict.succeeded && verdict.id !== record.repairs?.entryId) {
      const count = record.repairs?.count ?? 0;
      const waitMs = hook.secretWrittenAt + (REPAIR_WAITS_MS[Math.min(count, REPAIR_WAITS_MS.length - 1)] ?? 0) - now;
      if (waitMs > 0) return waitMs;
      await hook.rewriteSecret();
      visit.hook = { ...hook, secretWrittenAt: this.#clock.now() };
      record.repairs = { count: count + 1, entryId: verdict.id };
      const hint = count > 0 ? " That did not help before: check what answers 401 at the hook's URL." : "";
      const message = `The provider's log shows deliveries refused with 401, so hook ${hook.id} was given its secret again.${hint}`;
      pass.report({ type: "Warning", reason: "SecretRepaired", message });
    }
    const watch = this.#watches.get(key);
    return watch && watch.until > now ? followUpIn(now - watch.since) : undefined;
  }

  forget(key: ResourceKey): void {
    this.#watches.delete(key);
  }
}
