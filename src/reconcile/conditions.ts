import { isoSeconds } from "../core/iso-time.js";
import type { Problem } from "../core/problem.js";
import { truncate } from "../core/text.js";
import type { Resource } from "../resources/resource.js";
import type { Condition } from "../resources/status.js";
import type { Finding, Settled } from "./kind-reconciler.js";
import { LONGEST_MESSAGE } from "./limits.js";

export type Outcome = { settled: Settled } | { problem: Problem };

/** `Ready` is always there. `Reconciling` and `Stalled` are there only while true, and never together. */
function findingsOf(outcome: Outcome): Finding[] {
  if ("settled" in outcome) {
    const { reason, message, findings = [] } = outcome.settled;
    return [{ type: "Ready", holds: true, reason, message }, ...findings];
  }
  const { reason, message, terminal } = outcome.problem;
  return [
    { type: "Ready", holds: false, reason, message },
    { type: terminal ? "Stalled" : "Reconciling", holds: true, reason, message },
  ];
}

export function conditionOf(resource: Resource, type: string): Condition | undefined {
  return resource.status?.conditions?.find((condition) => condition.type === type);
}

export function conditionsFor(resource: Resource, outcome: Outcome, now: number): Condition[] {
  return findingsOf(outcome).map(({ type, holds, reason, message }) => {
    const status = holds ? "True" : "False";
    const earlier = conditionOf(resource, type);
    return {
      type,
      status,
      reason,
      message: truncate(message, LONGEST_MESSAGE),
      observedGeneration: resource.metadata.generation,
      lastTransitionTime: earlier?.status === status ? earlier.lastTransitionTime : isoSeconds(now),
    };
  });
}

export function isReady(resource: Resource): boolean {
  const ready = conditionOf(resource, "Ready");
  return ready?.status === "True" && ready.observedGeneration === resource.metadata.generation;
}
