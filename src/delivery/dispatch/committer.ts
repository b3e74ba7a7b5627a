import type { Clock } from "../../core/clock.js";
import type { Logger } from "../../core/logger.js";
import { messageOf, Problem } from "../../core/problem.js";
import type { ResourceKey } from "../../resources/resource.js";
import type {
  Claim,
  ClaimResult,
  DeliveryQueue,
  Exchange,
  ExchangeResult,
  GateChange,
  NewDelivery,
  NewEvent,
  Settlement,
} from "../../store/queue.js";
import type { Capacity } from "./capacity.js";
import { GROUP, WAITING } from "./limits.js";

const RETRY_MS = 250;

/** A Subscription's side of a group commit. */
export interface Claimant {
  /** Asked as the group forms. `rivals` is how many ask in it. */
  claim(rivals: number): Claim | undefined;
  /** `startedAt` is by `performance.now()`, and no later than the leases began. */
  claimed(result: ClaimResult, startedAt: number): void;
  /** One of its settlements is on disk. */
  settled(): void;
}

interface Intake {
  event: NewEvent | undefined;
  deliveries: NewDelivery[];
  claimants: Claimant[];
  resolve(duplicateOf: string | undefined): void;
  reject(error: unknown): void;
}

interface Group {
  intakes: Intake[];
  settlements: [Claimant, Settlement][];
  gates: GateChange[];
  claims: [Claimant, Claim][];
}

interface Parts {
  queue: DeliveryQueue;
  capacity: Capacity;
  clock: Clock;
  logger: Logger;
}

const sizeOf = (intake: Intake): number => intake.event?.event.body.length ?? 0;

/** Group commit: one exchange is under way at a time, and all that comes meanwhile shares the next. */
export class Committer {
  readonly #parts: Parts;
  readonly #intakes: Intake[] = [];
  readonly #settlements: Group["settlements"] = [];
  readonly #gates = new Map<ResourceKey, GateChange>();
  /** In the order that they asked, which is what makes it fair. */
  readonly #claimants = new Set<Claimant>();
  #waitingBytes = 0;
  #running: Promise<void> | undefined;
  #startedAt: number | undefined;
  #retry: NodeJS.Timeout | undefined;
  #lastFailed = false;
  #loggedFailure = false;
  #closed = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** How long the exchange under way has taken. */
  get busyMs(): number {
    return this.#startedAt === undefined ? 0 : performance.now() - this.#startedAt;
  }

  /** Resolves, once it is on disk, with the id of the event that this one repeats. */
  accept(event: NewEvent | undefined, deliveries: NewDelivery[], claimants: Claimant[]): Promise<string | undefined> {
    return new Promise((resolve, reject) => {
      if (this.#waitingBytes > WAITING.bytes || this.#intakes.length >= WAITING.events)
        throw new Problem("Overloaded", "events are coming faster than the store can write them");
      const intake = { event, deliveries, claimants, resolve, reject };
      this.#intakes.push(intake);
      this.#waitingBytes += sizeOf(intake);
      this.#run();
    });
  }

  /** Kept and tried again until the store takes it. */
  settle(claimant: Claimant, settlement: Settlement): void {
    this.#settlements.push([claimant, settlement]);
    this.ask(claimant);
  }

  changeGate(change: GateChange): void {
    this.#gates.set(change.subscription, { ...this.#gates.get(change.subscription), ...change });
  }

  /** Whether the store has yet to hear of a change to this Subscription's hold. */
  holdIsUnwritten(subscription: ResourceKey): boolean {
    return this.#gates.get(subscription)?.hold !== undefined;
  }

  ask(claimant: Claimant): void {
    this.#claimants.add(claimant);
    if (this.#retry === undefined) this.#run();
  }

  /** Resolves when the exchange under way, and those that follow it with no pause, have ended. */
  async flush(): Promise<void> {
    this.#run();
    await this.#running;
  }

  /** Gives up on what the store would not take, and says how many outcomes that is. */
  close(): number {
    this.#closed = true;
    clearTimeout(this.#retry);
    return this.#settlements.length;
  }

  #run(): void {
    this.#running ??= this.#loop();
  }

  async #loop(): Promise<void> {
    do {
      // Lets the rest of this turn's sockets join the group.
      await new Promise(setImmediate);
      await this.#commit(this.#form());
    } while (this.#intakes.length > 0 || (this.#retry === undefined && this.#hasWork()));
    this.#running = undefined;
  }

  #hasWork(): boolean {
    return !this.#closed && this.#settlements.length + this.#gates.size + this.#claimants.size > 0;
  }

  #form(): Group {
    // On a full disk new events fail while outcomes still fit, so after a failure the two take turns.
    const outcomesOnly = this.#lastFailed && this.#retry === undefined && this.#hasWork();
    const intakes = outcomesOnly ? [] : this.#takeIntakes();
    for (const intake of intakes) for (const claimant of intake.claimants) this.#claimants.add(claimant);
    const gates = [...this.#gates.values()];
    this.#gates.clear();
    return { intakes, settlements: this.#settlements.splice(0), gates, claims: this.#takeClaims() };
  }

  #takeIntakes(): Intake[] {
    let [count, bytes, rows] = [0, 0, 0];
    for (const intake of this.#intakes) {
      rows += 1 + intake.deliveries.length;
      if (count > 0 && (bytes + sizeOf(intake) > GROUP.bytes || rows > GROUP.rows)) break;
      bytes += sizeOf(intake);
      count += 1;
    }
    this.#waitingBytes -= bytes;
    return this.#intakes.splice(0, count);
  }

  #takeClaims(): Group["claims"] {
    const claims: Group["claims"] = [];
    const rivals = Math.min(this.#claimants.size, GROUP.claims);
    for (const claimant of this.#claimants) {
      if (claims.length === GROUP.claims) break;
      this.#claimants.delete(claimant);
      const claim = claimant.claim(rivals);
      if (claim) claims.push([claimant, claim]);
    }
    return claims;
  }

  async #commit(group: Group): Promise<void> {
    const { intakes, settlements, gates, claims } = group;
    if (intakes.length + settlements.length + gates.length + claims.length === 0) return;
    const exchange: Exchange = {
      now: this.#parts.clock.now(),
      settlements: settlements.map(([, settlement]) => settlement),
      gates,
      events: intakes.flatMap((intake) => intake.event ?? []),
      deliveries: intakes.flatMap((intake) => intake.deliveries),
      claims: claims.map(([, claim]) => claim),
      spareBytes: this.#parts.capacity.spareBytes,
    };
    const startedAt = performance.now();
    this.#startedAt = startedAt;
    const result = await this.#parts.queue.exchange(exchange).catch((error) => this.#failed(group, error));
    this.#startedAt = undefined;
    if (result) this.#succeeded(group, result, startedAt);
  }

  #succeeded({ intakes, settlements, claims }: Group, result: ExchangeResult, startedAt: number): void {
    this.#lastFailed = false;
    clearTimeout(this.#retry);
    this.#retry = undefined;
    if (this.#loggedFailure && intakes.length > 0) {
      this.#loggedFailure = false;
      this.#parts.logger.info("the store takes events again");
    }
    for (const [claimant] of settlements) claimant.settled();
    for (const [index, outcome] of result.claims.entries()) claims[index]?.[0].claimed(outcome, startedAt);
    for (const intake of intakes) intake.resolve(intake.event && result.duplicates[intake.event.event.id]);
  }

  #failed({ intakes, settlements, gates, claims }: Group, error: unknown): undefined {
    if (!this.#loggedFailure) this.#parts.logger.error("cannot write to the store", { error: messageOf(error) });
    this.#loggedFailure = true;
    this.#lastFailed = true;
    // Those still waiting would only sit through the same timeout again.
    for (const intake of [...intakes, ...this.#intakes.splice(0)]) intake.reject(error);
    this.#waitingBytes = 0;
    this.#settlements.unshift(...settlements);
    for (const gate of gates) this.#gates.set(gate.subscription, { ...gate, ...this.#gates.get(gate.subscription) });
    for (const [claimant] of claims) this.#claimants.add(claimant);
    if (this.#closed) return;
    this.#retry ??= setTimeout(() => {
      this.#retry = undefined;
      this.#run();
    }, RETRY_MS);
  }
}
