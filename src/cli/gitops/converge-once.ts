import { systemClock } from "../../core/clock.js";
import type { Logger } from "../../core/logger.js";
import { noTelemetry } from "../../core/telemetry.js";
import type { Origin } from "../../origins/origin.js";
import type { Outcome } from "../../reconcile/conditions.js";
import { Reconciler } from "../../reconcile/reconciler.js";
import { WebhookReconciler } from "../../reconcile/webhook/webhook-reconciler.js";
import { keyOf, type Resource, type ResourceKey } from "../../resources/resource.js";
import { Keyrings } from "../../routing/keyrings.js";
import { createReferenceSource } from "../../routing/reference-tracker.js";
import type { OneShot } from "./one-shot.js";

const TRIES = 4;

export interface ApplyResult {
  resource: ResourceKey;
  ok: boolean;
  reason: string;
  message: string;
}

interface SingleRun extends OneShot {
  origin: Origin;
  rewrite: boolean;
  timeoutMs: number;
  logger: Logger;
  onResult(result: ApplyResult, done: number, total: number): void;
}

/** Runs the server's own reconciler until each Webhook is Ready, deleted, or has failed for good. */
export async function convergeOnce(run: SingleRun): Promise<ApplyResult[]> {
  const { origin, store, logger } = run;
  const waiting = new Set(origin.list("Webhook").map(keyOf));
  const total = waiting.size;
  const failures = new Map<ResourceKey, number>();
  const results: ApplyResult[] = [];
  let finish = (): void => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const record = (result: ApplyResult): void => {
    if (!waiting.delete(result.resource)) return;
    results.push(result);
    run.onResult(result, results.length, total);
    if (waiting.size === 0) finish();
  };
  const onOutcome = (resource: Resource, outcome: Outcome): void => {
    const key = keyOf(resource);
    const problem = "problem" in outcome ? outcome.problem : undefined;
    const { reason, message } = "problem" in outcome ? outcome.problem : outcome.settled;
    if (problem && reason !== "RateLimited") failures.set(key, (failures.get(key) ?? 0) + 1);
    if (!problem || problem.terminal || failures.get(key) === TRIES)
      record({ resource: key, ok: !problem, reason, message });
  };

  const clock = systemClock;
  const keyrings = new Keyrings(store.records, clock);
  const stateless = run.stateless ? { rewrite: run.rewrite } : undefined;
  const reconciler = new Reconciler({
    origin,
    activity: store.activity,
    references: createReferenceSource(origin, keyrings),
    kinds: { Webhook: new WebhookReconciler({ ...run, keyrings, stateless, clock }) },
    telemetry: noTelemetry,
    clock,
    logger,
    onOutcome,
  });
  const cancel = clock.after(run.timeoutMs, finish);
  if (total > 0) await finished;
  cancel();
  await reconciler.stop();
  for (const resource of waiting) {
    record({
      resource,
      ok: false,
      reason: "Timeout",
      message: "It did not converge in time. Raise --timeout, or apply again.",
    });
  }
  return results;
}
