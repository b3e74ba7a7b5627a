import { Problem } from "../core/problem.js";
import type { Telemetry } from "../core/telemetry.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Store } from "../store/store.js";
import type { DeliveryTarget, Intake, Queue, Routes } from "./routes.js";

interface IntakeParts {
  routes: Routes;
  queue: Queue;
  store: Pick<Store, "deliveries">;
  telemetry: Telemetry;
}

export function createIntake({ routes, queue, store, telemetry }: IntakeParts): Intake {
  return {
    async accept(event, dedupeWindowMs) {
      // An event stored now would miss the Subscriptions that are still to be read.
      if (!routes.loaded) throw new Problem("NotLoaded", "Hookwright has not loaded its resources yet.");
      const targets: DeliveryTarget[] = [];
      const filterErrors: [ResourceKey, string][] = [];
      for (const route of routes.subscribersOf(event.source)) {
        const verdict = route.judge(event);
        if (verdict.taken) targets.push({ subscription: route.key, orderKey: verdict.orderKey });
        else if (verdict.reason === "FilterError") filterErrors.push([route.key, verdict.message]);
      }
      const acceptance = await queue.enqueue(event, targets, dedupeWindowMs);
      telemetry.eventAccepted(event.source, acceptance.duplicate);
      if (!acceptance.duplicate)
        for (const [key, message] of filterErrors) store.deliveries.recordFilterError(key, message);
      return acceptance;
    },
  };
}
