import type { Clock } from "../core/clock.js";
import type { Logger } from "../core/logger.js";
import { messageOf, Problem } from "../core/problem.js";
import type { Telemetry } from "../core/telemetry.js";
import type { Origin, ResourceEvent } from "../origins/origin.js";
import { keyOf, type Resource, type ResourceKey } from "../resources/resource.js";
import type { References } from "../routing/references.js";
import { conditionOf, conditionsFor, isReady, type Outcome } from "./conditions.js";
import { type KindReconciler, type Pass, Postponed } from "./kind-reconciler.js";
import { TOLERATED_POSTPONEMENT_MS } from "./limits.js";
import { type StatusWriter, statusChanges } from "./status-writer.js";

interface PassContext {
  origin: Origin;
  statuses: StatusWriter;
  signal: AbortSignal;
  requeue(key: ResourceKey): void;
  clock: Clock;
  logger: Logger;
  telemetry: Telemetry;
}

const RELEASED: Outcome = { settled: { reason: "Deleted", message: "The resource is deleted." } };

/** Runs one pass and turns its outcome into status, Events, logs and metrics. */
export class PassRunner {
  readonly #context: PassContext;

  constructor(context: PassContext) {
    this.#context = context;
  }

  /** Rejects only when the pass is postponed, or the status cannot be written. */
  async run(resource: Resource, reconciler: KindReconciler<Resource>, references: References): Promise<Outcome> {
    const { signal, clock, telemetry, statuses, requeue } = this.#context;
    const report = (event: ResourceEvent): void =>
      this.#report(resource, { ...event, message: references.redact(event.message) });
    const pass: Pass<Resource> = {
      resource,
      references,
      signal,
      report,
      requeue,
      status: structuredClone(resource.status ?? {}),
    };
    const started = performance.now();
    const outcome = await this.#attempt(pass, reconciler);
    if (signal.aborted) return outcome;
    const problem = "problem" in outcome ? outcome.problem : undefined;
    const failed = problem?.retryAfterMs === undefined ? problem : undefined;
    telemetry.reconcileFinished(resource.kind, failed?.reason, performance.now() - started);
    if (outcome === RELEASED) return outcome;

    if (!onlyPostponed(resource, problem)) {
      this.#announce(resource, outcome);
      pass.status.conditions = conditionsFor(resource, outcome, clock.now());
      pass.status.observedGeneration = resource.metadata.generation;
    }
    const first = resource.status?.conditions ? undefined : await reconciler.history(resource).catch(() => undefined);
    await statuses.merge(resource, { ...statusChanges(resource.status ?? {}, pass.status), ...first?.status });
    return outcome;
  }

  async #attempt(pass: Pass<Resource>, reconciler: KindReconciler<Resource>): Promise<Outcome> {
    try {
      if (!pass.resource.metadata.deletionTimestamp) return { settled: await reconciler.reconcile(pass) };
      await reconciler.finalize?.(pass);
      await this.#context.origin.release(pass.resource);
      return RELEASED;
    } catch (error) {
      if (error instanceof Postponed) throw error;
      const known = error instanceof Problem ? error : undefined;
      const message = known?.message ?? `${messageOf(error)}. Hookwright will try again.`;
      return { problem: new Problem(known?.reason ?? "InternalError", pass.references.redact(message), known) };
    }
  }

  /** Only a change is announced: a resource at rest, or failing as before, is silent. */
  #announce(resource: Resource, outcome: Outcome): void {
    const before = conditionOf(resource, "Ready");
    const { reason, message } = "problem" in outcome ? outcome.problem : outcome.settled;
    if (before?.reason === reason && before.observedGeneration === resource.metadata.generation) return;
    if ("problem" in outcome) this.#report(resource, { type: "Warning", reason, message });
    else if (before?.status === "False") this.#report(resource, { type: "Normal", reason, message });
    else this.#context.logger.info("ready", { resource: keyOf(resource), reason });
  }

  #report(resource: Resource, event: ResourceEvent): void {
    const { logger, origin } = this.#context;
    logger[event.type === "Warning" ? "warn" : "info"](event.message, {
      resource: keyOf(resource),
      reason: event.reason,
    });
    origin.recordEvent(resource, event);
  }
}

function onlyPostponed(resource: Resource, problem: Problem | undefined): boolean {
  const wait = problem?.retryAfterMs;
  return wait !== undefined && wait <= TOLERATED_POSTPONEMENT_MS && isReady(resource);
}
