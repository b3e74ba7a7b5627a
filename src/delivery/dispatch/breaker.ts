import type { Hold } from "../../store/queue.js";
import { CIRCUIT } from "./limits.js";

/** One Subscription's circuit breaker. Failures are counted by each replica, and the hold is shared by the store. */
export class Breaker {
  hold: Hold | null = null;
  // Deliveries, not attempts: one poison event says nothing about the destination.
  readonly #failing = new Set<string>();

  succeeded(): void {
    if (this.#failing.size > 0) this.#failing.clear();
    if (this.hold?.state === "circuitOpen") this.hold = null;
  }

  failed(id: string, why: string, basis: string, now: number): void {
    if (this.hold || this.#failing.add(id).size < CIRCUIT.threshold) return;
    this.#open({ state: "circuitOpen", message: circuitMessage(why), basis }, now);
  }

  probeFailed(why: string, now: number): void {
    if (this.hold?.state !== "circuitOpen") return;
    const probes = this.hold.probes + 1;
    const probeAt = now + Math.min(CIRCUIT.firstProbeMs * 2 ** probes, CIRCUIT.longestProbeMs);
    this.hold = { ...this.hold, message: circuitMessage(why), probes, probeAt };
  }

  gone(message: string, basis: string, now: number): void {
    if (this.hold?.state !== "gone") this.#open({ state: "gone", message, basis }, now);
  }

  /** A probe that no other delivery could stand in for may be the poison itself, and must run out like any other. */
  probeIsFree(alone: boolean, now: number): boolean {
    return this.hold !== null && !alone && now - this.hold.since < CIRCUIT.freeProbesMs;
  }

  #open(hold: Pick<Hold, "state" | "message" | "basis">, now: number): void {
    this.#failing.clear();
    this.hold = { ...hold, since: now, probes: 0, probeAt: now + CIRCUIT.firstProbeMs };
  }
}

function circuitMessage(why: string): string {
  return `${CIRCUIT.threshold} deliveries in a row failed, so the rest wait until a probe succeeds. Check the destination. Last failure: ${why}`;
}
