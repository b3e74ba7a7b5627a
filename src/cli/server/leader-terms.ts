import type { Logger } from "../../core/logger.js";
import type { Origin } from "../../origins/origin.js";
import type { Reconciler } from "../../reconcile/reconciler.js";
import type { Store } from "../../store/store.js";

/** Runs a reconciler for as long as this replica leads. Each term starts afresh, since another may have led between. */
export class LeaderTerms {
  readonly #store: Store;
  readonly #origin: Origin;
  readonly #logger: Logger;
  #reconciler: Reconciler | undefined;
  #earlierTerms: Promise<unknown> = Promise.resolve();
  #leading = false;
  #stopped = false;

  constructor(store: Store, origin: Origin, logger: Logger) {
    this.#store = store;
    this.#origin = origin;
    this.#logger = logger;
  }

  get leading(): boolean {
    return this.#leading;
  }

  campaign(startReconciler: () => Reconciler): void {
    this.#store.leadership.campaign((leading) => {
      if (this.#stopped || leading === this.#leading) return;
      if (this.#store.shared) this.#logger.info(leading ? "leading" : "no longer leading");
      this.#set(leading);
      void this.#earlierTerms.then(() => {
        if (this.#leading) this.#reconciler ??= startReconciler();
      });
    });
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#reconciler?.stop();
    this.#set(false);
    await this.#earlierTerms;
    await this.#store.leadership.resign();
  }

  #set(leading: boolean): void {
    this.#leading = leading;
    this.#earlierTerms = Promise.all([this.#earlierTerms, this.#reconciler?.stop()]);
    this.#reconciler = undefined;
    this.#origin.setLeading(leading);
  }
}
