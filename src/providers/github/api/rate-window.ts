/** Hands each waiting caller a time of its own to come back, so that they do not all come at once. */
export class Turns {
  readonly #turns = new Map<string, number>();
  #last = 0;

  /** A caller that asks again keeps its turn. */
  next(caller: string, opening: { at: number; spacingMs: number }, now: number): number {
    const held = this.#turns.get(caller);
    if (held !== undefined && held >= opening.at) return held;
    for (const [waiter, turn] of this.#turns) if (turn < now) this.#turns.delete(waiter);
    this.#last = Math.max(opening.at, this.#last + opening.spacingMs);
    this.#turns.set(caller, this.#last);
    return this.#last;
  }
}

/** At most `capacity` requests in any `spanMs`, with no pause between them until it is full. */
export class RateWindow {
  readonly #capacity: number;
  readonly #spanMs: number;
  readonly #turns = new Turns();
  /** When each finished request stops counting, soonest first. */
  readonly #expiries: number[] = [];
  #inFlight = 0;

  constructor({ capacity, spanMs }: { capacity: number; spanMs: number }) {
    this.#capacity = capacity;
    this.#spanMs = spanMs;
  }

  /** When the caller should come back, or `now` if there is room. */
  turn(caller: string, now: number): number {
    while ((this.#expiries[0] ?? Infinity) <= now) this.#expiries.shift();
    if (this.#expiries.length + this.#inFlight < this.#capacity) return now;
    const at = this.#expiries[0] ?? now + this.#spanMs;
    return this.#turns.next(caller, { at, spacingMs: Math.ceil(this.#spanMs / this.#capacity) }, now);
  }

  begin(): void {
    this.#inFlight += 1;
  }

  /** A request counts from its end, which is the latest that GitHub can have counted it from. */
  end(now: number): void {
    this.#inFlight -= 1;
    this.#expiries.push(now + this.#spanMs);
  }
}
