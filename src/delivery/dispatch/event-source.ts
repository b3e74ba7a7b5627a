import type { ReceivedEvent } from "../../core/event.js";
import type { DeliveryQueue, Leased } from "../../store/queue.js";
import { FRESH_EVENTS } from "./limits.js";

const HEAD_BYTES = 2048;

const weightOf = (event: ReceivedEvent): number => HEAD_BYTES + event.body.length;

interface Fresh {
  /** Cleared on leaving: a busy Map's discarded tables keep their values alive until a full collection. */
  event: ReceivedEvent | undefined;
  uses: number;
  since: number;
}

/** Gives a delivery its event: from memory for a first attempt that follows soon, and else from the store. */
export class EventSource {
  readonly #queue: DeliveryQueue;
  readonly #fresh = new Map<string, Fresh>();
  readonly #loading = new Map<string, Promise<Map<string, ReceivedEvent>>>();
  #bytes = 0;

  constructor(queue: DeliveryQueue) {
    this.#queue = queue;
  }

  /** The oldest make room, and an event larger than all the room stays only until the next comes. */
  keep(event: ReceivedEvent, uses: number): void {
    if (uses === 0 || this.#fresh.has(event.id)) return;
    this.#bytes += weightOf(event);
    if (this.#bytes > FRESH_EVENTS.bytes) this.#dropWhile(() => this.#bytes > FRESH_EVENTS.bytes * 0.9);
    this.#fresh.set(event.id, { event, uses, since: performance.now() });
  }

  dropStale(): void {
    const cutoff = performance.now() - FRESH_EVENTS.forMs;
    this.#dropWhile((fresh) => fresh.since < cutoff);
  }

  take(id: string): ReceivedEvent | undefined {
    const fresh = this.#fresh.get(id);
    const event = fresh?.event;
    if (fresh && --fresh.uses === 0) this.#drop(fresh);
    return event;
  }

  /** Subscriptions that want one event at the same time share one read and one copy. */
  async load(deliveries: readonly Leased[]): Promise<Map<string, ReceivedEvent>> {
    const ids = [...new Set(deliveries.map((delivery) => delivery.eventId))];
    const missing = ids.filter((id) => !this.#loading.has(id));
    const read = this.#queue.events(missing);
    for (const id of missing) this.#loading.set(id, read);
    try {
      const reads = await Promise.all(new Set(ids.map((id) => this.#loading.get(id) ?? read)));
      return new Map(reads.flatMap((events) => [...events]));
    } finally {
      for (const id of missing) this.#loading.delete(id);
    }
  }

  #dropWhile(test: (fresh: Fresh) => boolean): void {
    for (const fresh of this.#fresh.values()) {
      if (!test(fresh)) return;
      this.#drop(fresh);
    }
  }

  #drop(fresh: Fresh): void {
    const { event } = fresh;
    if (!event) return;
    fresh.event = undefined;
    this.#fresh.delete(event.id);
    this.#bytes -= weightOf(event);
  }
}
