import { setMaxListeners } from "node:events";
import { loadStaticState } from "../../origins/files/static-state.js";
import { type PlannedStep, planWebhook, recordsForPlan } from "../../reconcile/webhook/plan.js";
import { keyOf } from "../../resources/resource.js";
import { painterFor } from "../colour.js";
import { printJson } from "../output.js";
import { STATELESS_NOTES, withOneShot } from "./one-shot.js";
import type { OneShotOptions } from "./options.js";
import { countActions, formatPlan } from "./plan-text.js";

const AT_ONCE = 8;

/** Prints the plan and gives the exit status. */
export function makePlan(options: OneShotOptions): Promise<number> {
  return withOneShot(options, "read", async (oneShot) => {
    const { store, stateless } = oneShot;
    const state = await loadStaticState({
      path: options.filename,
      secretsDir: options.secretsDir,
      environment: process.env,
      store,
    });
    const records = await recordsForPlan(store.records, state);
    const { signal } = new AbortController();
    setMaxListeners(0, signal);
    const deadline = oneShot.runtime.clock.now() + options.timeout;

    const webhooks = state.list("Webhook").sort((a, b) => keyOf(a).localeCompare(keyOf(b)));
    const planned: PlannedStep[][] = [];
    const waiting = webhooks.entries();
    const work = async (): Promise<void> => {
      for (const [index, webhook] of waiting)
        planned[index] = await planWebhook(webhook, { ...oneShot, state, records, signal, deadline });
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));

    const steps = planned.flat();
    const summary = countActions(steps);
    const notes = stateless && steps.length > 0 ? STATELESS_NOTES : [];
    if (options.output === "json") printJson({ summary, steps, notes });
    else process.stdout.write(formatPlan(steps, notes, painterFor(process.stdout)));
    if (summary.error > 0) return 1;
    return summary.create + summary.update + summary.delete > 0 ? 2 : 0;
  });
}
