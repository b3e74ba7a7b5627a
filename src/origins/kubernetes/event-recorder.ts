import { randomBytes } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { Clock } from "../../core/clock.js";
import { isoTime } from "../../core/iso-time.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import { truncate } from "../../core/text.js";
import { keyOf, type Resource } from "../../resources/resource.js";
import type { ResourceEvent } from "../origin.js";
import type { ApiClient } from "./api-client.js";
import { type ApiObject, MANAGER, pathOf } from "./api-object.js";
import { EVENT_MESSAGE_LENGTH, EVENT_RATE, EVENT_REPEAT_MS, EVENTS_REMEMBERED } from "./limits.js";

interface Series {
  /** The Event that stands for it, once there is one. */
  name?: string;
  count: number;
  sentAt: number;
}

// Leaves room for the suffix within a name's 253 characters.
const LONGEST_NAME_PREFIX = 200;

/** Records Events at a bounded rate. A repeat raises the first one's count. */
export class EventRecorder {
  readonly #client: ApiClient;
  readonly #clock: Clock;
  readonly #logger: Logger;
  readonly #series = new LRUCache<string, Series>({ max: EVENTS_REMEMBERED });
  /** When each type's allowance is whole again. Apart, so that a flood of good news cannot crowd out a warning. */
  readonly #restedAt = { Normal: 0, Warning: 0 };

  constructor(client: ApiClient, clock: Clock, logger: Logger) {
    this.#client = client;
    this.#clock = clock;
    this.#logger = logger;
  }

  record(resource: Resource, { type, reason, message }: ResourceEvent): void {
    const event = { type, reason, message: truncate(message, EVENT_MESSAGE_LENGTH) };
    const identity = [resource.metadata.uid, type, reason, event.message].join("\n");
    const series = this.#series.get(identity) ?? { count: 0, sentAt: Number.NEGATIVE_INFINITY };
    this.#series.set(identity, series);
    series.count += 1;
    const now = this.#clock.now();
    if (now - series.sentAt < EVENT_REPEAT_MS || !this.#allow(type, now)) return;
    series.sentAt = now;
    this.#send(resource, event, series).catch((error: unknown) => {
      // No cause for a warning: a namespace that is being deleted refuses them all.
      this.#logger.debug("cannot record an Event", { resource: keyOf(resource), reason, error: messageOf(error) });
    });
  }

  #allow(type: ResourceEvent["type"], now: number): boolean {
    const cost = 1000 / EVENT_RATE.perSecond;
    const restedAt = Math.max(this.#restedAt[type], now) + cost;
    if (restedAt - now > EVENT_RATE.burst * cost) return false;
    this.#restedAt[type] = restedAt;
    return true;
  }

  async #send({ apiVersion, kind, metadata }: Resource, event: ResourceEvent, series: Series): Promise<void> {
    const { namespace, name, uid } = metadata;
    const progress = { count: series.count, lastTimestamp: isoTime(series.sentAt) };
    if (series.name) {
      // It may have expired, and is then made anew.
      const patched = await this.#client.patch(pathOf("Event", namespace, series.name), progress).catch(() => {});
      if (patched) return;
    }
    const prefix = name.slice(0, LONGEST_NAME_PREFIX).replace(/[.-]+$/, "");
    const created = await this.#client.create<ApiObject>(pathOf("Event", namespace), {
      metadata: { name: `${prefix}.${randomBytes(8).toString("hex")}` },
      involvedObject: { apiVersion, kind, namespace, name, uid },
      source: { component: MANAGER },
      reportingComponent: MANAGER,
      firstTimestamp: progress.lastTimestamp,
      ...progress,
      ...event,
    });
    series.name = created.metadata.name;
  }
}
