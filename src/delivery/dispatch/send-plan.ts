import { parseDuration } from "../../core/duration.js";
import type { Subscription } from "../../resources/resource.js";
import type { Claim } from "../../store/queue.js";
import type { Sender } from "../destinations/destination.js";
import { LEASE_MARGIN_MS, LONGEST_RETRY_AFTER_MS } from "./limits.js";

const JITTER = 0.1;
const LONGEST_RATE_GRACE_MS = 1000;

/** How a Subscription sends, worked out once for each spec and sender. */
export interface SendPlan extends Pick<Claim, "basis" | "concurrency" | "leaseMs" | "rate"> {
  sender: Sender;
  schedule: readonly number[];
}

export function planSending(subscription: Subscription, sender: Sender): SendPlan {
  const { concurrency, rateLimit, retry } = subscription.spec;
  const perMs = rateLimit ? parseDuration(rateLimit.per) : 0;
  return {
    sender,
    basis: basisOf(subscription, sender),
    schedule: retry.schedule.map(parseDuration),
    concurrency: Math.min(concurrency, sender.maxConcurrency ?? concurrency),
    leaseMs: Math.ceil(sender.timeoutMs) + LEASE_MARGIN_MS,
    rate: rateLimit && {
      count: rateLimit.count,
      perMs,
      graceMs: Math.min(LONGEST_RATE_GRACE_MS, Math.ceil(perMs / 4)),
    },
  };
}

export function basisOf({ metadata }: Subscription, sender: Sender): string {
  return `${metadata.uid}/${metadata.generation}/${sender.identity}`;
}

/** The wait after `attempts` failed ones, or undefined once the schedule has run out. */
export function retryWait(schedule: readonly number[], attempts: number, retryAfterMs?: number): number | undefined {
  const wait = schedule[attempts - 1];
  if (wait === undefined) return undefined;
  return Math.max(wait * (1 + JITTER * (2 * Math.random() - 1)), boundedRetryAfter(retryAfterMs));
}

export function boundedRetryAfter(ms: number | undefined): number {
  return ms !== undefined && ms > 0 ? Math.min(ms, LONGEST_RETRY_AFTER_MS) : 0;
}
