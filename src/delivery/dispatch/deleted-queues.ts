import type { Cancel } from "../../core/clock.js";
import { messageOf } from "../../core/problem.js";
import type { ResourceKey } from "../../resources/resource.js";
import { type LaneParts, unmadeAttempt } from "./lane.js";

/** For events that matched before the deletion to be stored, and for the other replicas to hear of it. */
const STRAGGLERS_MS = 10_000;

/** Fails what is pending for deleted Subscriptions. */
export class DeletedQueues {
  readonly #parts: LaneParts;
  readonly #secondLooks = new Map<ResourceKey, Cancel>();

  constructor(parts: LaneParts) {
    this.#parts = parts;
  }

  async settle(subscription: ResourceKey): Promise<number> {
    const total = await this.#failPending(subscription);
    this.#lookAgainLater(subscription);
    return total;
  }

  close(): void {
    for (const cancel of this.#secondLooks.values()) cancel();
  }

  async #failPending(subscription: ResourceKey): Promise<number> {
    const { store, routes, clock } = this.#parts;
    const attempt = { ...unmadeAttempt("deleted", "its Subscription was deleted", clock.now()), uncounted: true };
    let total = 0;
    // One that comes back meanwhile takes over what is left: its own deliveries are in the same queue.
    while (!routes.subscription(subscription)) {
      const count = await store.queue.abandon(subscription, attempt);
      if (count === 0) break;
      total += count;
    }
    return total;
  }

  #lookAgainLater(subscription: ResourceKey): void {
    const { clock, logger, running } = this.#parts;
    if (!running()) return;
    const look = (): void => {
      this.#secondLooks.delete(subscription);
      this.#failPending(subscription).catch((error) => {
        logger.debug("cannot fail a deleted Subscription's deliveries", { subscription, error: messageOf(error) });
        this.#lookAgainLater(subscription);
      });
    };
    this.#secondLooks.get(subscription)?.();
    this.#secondLooks.set(subscription, clock.after(STRAGGLERS_MS, look));
  }
}
