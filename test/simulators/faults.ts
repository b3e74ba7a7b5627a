/** As a fault's `times`: until it is lifted. */
export const ALWAYS = Number.POSITIVE_INFINITY;

/** Answers that a simulator gives in place of its own. */
export class Faults<Fault extends { times?: number }> {
  readonly #pending: (Fault & { times: number })[] = [];

  /** For one request, unless `times` says otherwise. Returns what lifts the fault. */
  add(fault: Fault) {
    const entry = { times: 1, ...fault };
    this.#pending.push(entry);
    return () => {
      entry.times = 0;
    };
  }

  take(applies: (fault: Fault) => boolean = () => true): Fault | undefined {
    const fault = this.#pending.find((candidate) => candidate.times > 0 && applies(candidate));
    if (fault) fault.times -= 1;
    return fault;
  }
}

/** Keeps back the reply to a request that has taken effect. */
export class ReplyHold {
  #hold: (() => Promise<void>) | undefined;

  /** The next reply resolves `reached`, and waits for `release`. */
  arm() {
    let release: () => void;
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    const reached = new Promise<void>((resolve) => {
      this.#hold = () => {
        this.#hold = undefined;
        resolve();
        return released;
      };
    });
    return { reached, release };
  }

  async pass() {
    await this.#hold?.();
  }
}
