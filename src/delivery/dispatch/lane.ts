import type { Cancel, Clock } from "../../core/clock.js";
import type { ReceivedEvent } from "../../core/event.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import type { Telemetry } from "../../core/telemetry.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { Routes } from "../../routing/routes.js";
import type { Attempt, FailureCause } from "../../store/deliveries.js";
import type { Claim, ClaimResult, Hold, Leased } from "../../store/queue.js";
import type { SqlStore } from "../../store/sql-store.js";
import type { Senders, SendOutcome } from "../destinations/destination.js";
import { Breaker } from "./breaker.js";
import type { Capacity, Usage } from "./capacity.js";
import type { Claimant, Committer } from "./committer.js";
import type { EventSource } from "./event-source.js";
import { LEASE_MARGIN_MS, LONGEST_LEASE_SLACK_MS, STUCK_AFTER_MS } from "./limits.js";
import { type Consequence, judgeOutcome, UNSENT } from "./outcome.js";
import { planSending, type SendPlan } from "./send-plan.js";

/** For what no timer foretells: room in memory, another replica's leases, a sender or a read that failed. */
const RECHECK_MS = { room: 100, others: 500, failure: 5000 } as const;

export interface LaneParts {
  store: SqlStore;
  routes: Routes;
  senders: Senders;
  committer: Committer;
  capacity: Capacity;
  events: EventSource;
  clock: Clock;
  logger: Logger;
  telemetry: Telemetry;
  /** Whether new requests may start. */
  running(): boolean;
  abort: AbortSignal;
}

/** What a claim's leases were measured for. */
interface Terms {
  plan: SendPlan;
  slackMs: number;
}

/** One Subscription's dispatch in this process. It costs nothing until something wakes it. */
export class Lane implements Claimant {
  readonly #key: ResourceKey;
  readonly #parts: LaneParts;
  readonly #breaker = new Breaker();
  readonly #usage: Usage = { requests: 0, bytes: 0 };
  #plan: SendPlan | undefined;
  #opening: object | undefined;
  /** Leases that the store has down to this process. */
  #leases = 0;
  #terms: Terms | undefined;
  /** Added to leases while the store is slow, so that an event that takes long to read is sent all the same. */
  #slackMs = 0;
  #resumeAt = 0;
  /** By `performance.now()`: when all that is in flight should have ended. */
  #endsBy = 0;
  #alarm: { at: number; cancel: Cancel } | undefined;
  #recheck: { at: number; timer: NodeJS.Timeout } | undefined;

  constructor(key: ResourceKey, parts: LaneParts) {
    this.#key = key;
    this.#parts = parts;
  }

  get idle(): boolean {
    return this.#leases === 0;
  }

  get stuck(): boolean {
    return this.#usage.requests > 0 && performance.now() > this.#endsBy + STUCK_AFTER_MS;
  }

  wake(): void {
    this.#parts.committer.ask(this);
  }

  wakeWithin(ms: number): void {
    const at = performance.now() + ms;
    if (this.#recheck && this.#recheck.at <= at) return;
    clearTimeout(this.#recheck?.timer);
    const ring = (): void => {
      this.#recheck = undefined;
      this.wake();
    };
    this.#recheck = { at, timer: setTimeout(ring, ms).unref() };
  }

  /** Forgets the spec and the sender, and sleeps until it is woken. */
  reset(): void {
    this.#plan = undefined;
    this.#opening = undefined;
    this.#resumeAt = 0;
    this.#setAlarm(undefined);
    clearTimeout(this.#recheck?.timer);
    this.#recheck = undefined;
  }

  claim(rivals: number): Claim | undefined {
    if (!this.#parts.running()) return undefined;
    if (!this.#plan) return void this.#open();
    if (this.#resumeAt > this.#parts.clock.now()) return void this.#setAlarm(this.#resumeAt);
    const { basis, concurrency, rate } = this.#plan;
    const room = this.#parts.capacity.room(this.#usage, rivals);
    const limit = Math.min(room.requests, concurrency - this.#usage.requests);
    // With no room it has requests in flight, and the first to end wakes it.
    if (limit <= 0) return undefined;
    this.#terms = { plan: this.#plan, slackMs: this.#slackMs };
    const leaseMs = this.#plan.leaseMs + this.#slackMs;
    const oversize = this.#usage.requests === 0;
    return { subscription: this.#key, basis, concurrency, leaseMs, rate, limit, maxBytes: room.bytes, oversize };
  }

  claimed({ taken, hold, alone, wakeAt, leases }: ClaimResult, startedAt: number): void {
    const { committer, capacity, clock } = this.#parts;
    if (!committer.holdIsUnwritten(this.#key)) this.#adopt(hold);
    this.#leases += taken.length;
    for (const delivery of taken) capacity.acquire(this.#usage, delivery.size);
    if (taken.length > 0 && this.#terms)
      void this.#dispatch(taken, this.#terms, hold ? { alone } : undefined, startedAt);

    const due = wakeAt !== null && wakeAt <= clock.now();
    this.#setAlarm(wakeAt === null || due ? undefined : wakeAt);
    if (due && taken.length > 0) this.wake();
    else if (due) this.wakeWithin(RECHECK_MS.room);
    else if (leases > this.#leases) this.wakeWithin(RECHECK_MS.others);
  }

  settled(): void {
    this.#leases -= 1;
  }

  async #open(): Promise<void> {
    const subscription = this.#parts.routes.subscription(this.#key)?.resource;
    if (this.#opening || !subscription || subscription.spec.suspend) return;
    const opening = {};
    this.#opening = opening;
    let plan: SendPlan | undefined;
    try {
      plan = planSending(subscription, await this.#parts.senders.get(subscription));
    } catch (error) {
      this.#parts.logger.debug("deliveries wait for their destination", {
        resource: this.#key,
        error: messageOf(error),
      });
    }
    if (this.#opening !== opening) return;
    this.#opening = undefined;
    this.#plan = plan;
    if (plan) this.wake();
    else this.wakeWithin(RECHECK_MS.failure);
  }

  #setAlarm(at: number | undefined): void {
    if (this.#alarm?.at === at) return;
    this.#alarm?.cancel();
    this.#alarm = undefined;
    if (at === undefined || !this.#parts.running()) return;
    const ring = (): void => {
      this.#alarm = undefined;
      this.wake();
    };
    this.#alarm = { at, cancel: this.#parts.clock.after(at - this.#parts.clock.now(), ring) };
  }

  #adopt(hold: Hold | null): void {
    // A claim lifts a hold whose basis has changed, and the store does not count claims as activity.
    if (this.#breaker.hold && !hold) this.#parts.store.activity.touch(this.#key);
    this.#breaker.hold = hold;
  }

  async #dispatch(
    taken: Leased[],
    terms: Terms,
    probe: { alone: boolean } | undefined,
    startedAt: number,
  ): Promise<void> {
    const { events, logger, clock, running } = this.#parts;
    this.#endsBy = Math.max(this.#endsBy, startedAt + terms.plan.leaseMs + terms.slackMs);
    const fresh = taken.map((delivery) => events.take(delivery.eventId));
    const missing = taken.filter((_, index) => fresh[index] === undefined);
    let stored: Map<string, ReceivedEvent> | undefined;
    try {
      if (missing.length > 0 && running()) stored = await events.load(missing);
    } catch (error) {
      logger.warn("cannot read events to deliver", { resource: this.#key, error: messageOf(error) });
      for (const delivery of taken) this.#settle(delivery, { ...UNSENT, dueAt: clock.now() + RECHECK_MS.others });
      return;
    }
    const sends = this.#leasesSuffice(terms, startedAt) && this.#maySend(probe !== undefined);
    for (const [index, delivery] of taken.entries()) {
      if (sends) void this.#send(delivery, fresh[index] ?? stored?.get(delivery.eventId), terms.plan, probe);
      else this.#settle(delivery, UNSENT);
    }
  }

  /** Whether requests that start now end within their leases. If the store was slow, the next leases are longer. */
  #leasesSuffice({ plan, slackMs }: Terms, startedAt: number): boolean {
    const tookMs = this.#parts.store.shared ? performance.now() - startedAt : 0;
    this.#slackMs = tookMs > LEASE_MARGIN_MS / 2 ? Math.ceil(Math.min(2 * tookMs, LONGEST_LEASE_SLACK_MS)) : 0;
    return plan === this.#plan && tookMs <= LEASE_MARGIN_MS / 2 + slackMs;
  }

  /** Much can happen between asking for a lease and having its event. */
  #maySend(probe: boolean): boolean {
    const { clock, running } = this.#parts;
    return running() && (probe || !this.#breaker.hold) && this.#resumeAt <= clock.now();
  }

  async #send(
    delivery: Leased,
    event: ReceivedEvent | undefined,
    plan: SendPlan,
    probe?: { alone: boolean },
  ): Promise<void> {
    const { clock, abort: signal } = this.#parts;
    const { id, attempts, replay } = delivery;
    let outcome: SendOutcome;
    try {
      outcome = event
        ? await plan.sender.send({ id, event, replay, signal })
        : { result: "failed", attempt: unmadeAttempt("deleted", "its event is no longer stored", clock.now()) };
    } catch {
      // A sender never rejects. Were one to, its error might hold a secret.
      outcome = { result: "retry", attempt: unmadeAttempt("network", "the sender failed unexpectedly", clock.now()) };
    }
    if (signal.aborted && outcome.result === "retry") return this.#settle(delivery, UNSENT);
    const before = this.#breaker.hold;
    const consequence = judgeOutcome(outcome, { id, attempts, plan, probe }, this.#breaker, clock.now());
    this.#changeGate(before, consequence.resumeAt);
    this.#report(delivery, consequence);
    this.#settle(delivery, consequence);
  }

  #changeGate(before: Hold | null, resumeAt = 0): void {
    const { committer, logger } = this.#parts;
    const [subscription, hold] = [this.#key, this.#breaker.hold];
    if (resumeAt > this.#resumeAt) {
      this.#resumeAt = resumeAt;
      committer.changeGate({ subscription, resumeAt });
    }
    if (hold !== before) committer.changeGate({ subscription, hold });
    if (hold?.state === before?.state) return;
    if (hold) logger.warn("deliveries are held", { resource: subscription, state: hold.state, reason: hold.message });
    else logger.info("deliveries flow again", { resource: subscription });
  }

  #report({ id, createdAt }: Leased, { state, attempt }: Consequence): void {
    if (!attempt) return;
    const { telemetry, clock, logger } = this.#parts;
    const subscription = this.#key;
    telemetry.attemptFinished(subscription, state === "pending" ? "retried" : state, attempt.durationMs);
    if (state === "succeeded") {
      telemetry.deliveryLatency(clock.now() - createdAt);
      return;
    }
    const fields = {
      resource: subscription,
      delivery: id,
      cause: attempt.failure?.cause,
      reason: attempt.failure?.message,
    };
    if (state === "failed") logger.warn("delivery failed", fields);
    else logger.debug("delivery will be tried again", fields);
  }

  #settle(leased: Leased, { state, dueAt, attempt }: Consequence): void {
    this.#parts.committer.settle(this, { subscription: this.#key, leased, state, dueAt, attempt });
    this.#parts.capacity.release(this.#usage, leased.size);
  }
}

/** The record of a delivery that ended with no request. */
export function unmadeAttempt(cause: FailureCause, message: string, now: number): Attempt {
  return { startedAt: now, durationMs: 0, failure: { cause, message } };
}
