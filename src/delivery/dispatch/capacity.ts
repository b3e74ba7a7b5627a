import { ASSURED_BYTES, IN_FLIGHT } from "./limits.js";

export interface Usage {
  requests: number;
  bytes: number;
}

/** What the process may have in flight, and each Subscription's share of it. */
export class Capacity {
  readonly #total: Usage = { requests: 0, bytes: 0 };
  #busy = 0;
  #onIdle: (() => void) | undefined;

  get spareBytes(): number {
    return IN_FLIGHT.bytes - this.#total.bytes;
  }

  /** What one may add, when `rivals` ask at once. One share is held back, so that a newcomer finds room. */
  room(own: Usage, rivals: number): Usage {
    const share = (unit: keyof Usage): number => {
      const fair = IN_FLIGHT[unit] / (Math.max(this.#busy, rivals) + 1) - own[unit];
      return Math.max(0, Math.floor(Math.min(fair, (IN_FLIGHT[unit] - this.#total[unit]) / rivals)));
    };
    const [requests, bytes] = [share("requests"), share("bytes")];
    return own.requests > 0
      ? { requests, bytes }
      : { requests: Math.max(requests, 1), bytes: Math.max(bytes, ASSURED_BYTES) };
  }

  acquire(own: Usage, bytes: number): void {
    if (own.requests === 0) this.#busy += 1;
    this.#add(own, 1, bytes);
  }

  release(own: Usage, bytes: number): void {
    this.#add(own, -1, -bytes);
    if (own.requests === 0) this.#busy -= 1;
    if (this.#busy === 0) this.#onIdle?.();
  }

  /** Resolves when nothing is in flight. */
  idle(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = resolve;
      if (this.#busy === 0) resolve();
    });
  }

  #add(own: Usage, requests: number, bytes: number): void {
    own.requests += requests;
    own.bytes += bytes;
    this.#total.requests += requests;
    this.#total.bytes += bytes;
  }
}
