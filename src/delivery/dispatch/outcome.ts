import type { Attempt, DeliveryState } from "../../store/deliveries.js";
import type { SendOutcome } from "../destinations/destination.js";
import type { Breaker } from "./breaker.js";
import { boundedRetryAfter, retryWait, type SendPlan } from "./send-plan.js";

// A limit that says "now" must not become a busy loop.
const SHORTEST_PAUSE_MS = 100;

interface Try {
  id: string;
  /** Spent before this one. */
  attempts: number;
  plan: SendPlan;
  /** Set when it goes out through an open circuit. */
  probe: { alone: boolean } | undefined;
}

export interface Consequence {
  state: DeliveryState;
  dueAt: number;
  attempt?: Attempt;
  /** The whole Subscription waits until then. */
  resumeAt?: number;
}

/** Put back as it was, at the front of the queue. */
export const UNSENT: Consequence = { state: "pending", dueAt: 0 };

/** What an outcome means for its delivery. It also tells the breaker. */
export function judgeOutcome(outcome: SendOutcome, tried: Try, breaker: Breaker, now: number): Consequence {
  switch (outcome.result) {
    case "succeeded":
      breaker.succeeded();
      return { state: "succeeded", dueAt: 0, attempt: outcome.attempt };
    case "failed":
      return { state: "failed", dueAt: 0, attempt: outcome.attempt };
    case "throttled": {
      const resumeAt = now + Math.max(SHORTEST_PAUSE_MS, boundedRetryAfter(outcome.retryAfterMs));
      return { ...UNSENT, attempt: uncounted(outcome.attempt), resumeAt };
    }
    case "gone":
      breaker.gone(outcome.message, tried.plan.basis, now);
      return { ...UNSENT, attempt: uncounted(outcome.attempt) };
    case "retry":
      return judgeFailure(outcome, tried, breaker, now);
  }
}

function judgeFailure(
  outcome: SendOutcome & { result: "retry" },
  tried: Try,
  breaker: Breaker,
  now: number,
): Consequence {
  const { attempt, retryAfterMs } = outcome;
  const why = attempt.failure?.message ?? "no answer";
  if (tried.probe) breaker.probeFailed(why, now);
  else breaker.failed(tried.id, why, tried.plan.basis, now);
  if (tried.probe && breaker.probeIsFree(tried.probe.alone, now))
    return { state: "pending", dueAt: now + boundedRetryAfter(retryAfterMs), attempt: uncounted(attempt) };
  const wait = retryWait(tried.plan.schedule, tried.attempts + 1, retryAfterMs);
  return wait === undefined ? { state: "failed", dueAt: 0, attempt } : { state: "pending", dueAt: now + wait, attempt };
}

function uncounted(attempt: Attempt | undefined): Attempt | undefined {
  return attempt && { ...attempt, uncounted: true };
}
