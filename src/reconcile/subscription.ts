import { isoTime } from "../core/iso-time.js";
import type { Logger } from "../core/logger.js";
import { Problem } from "../core/problem.js";
import { truncate } from "../core/text.js";
import type { Destination, Senders } from "../delivery/destinations/destination.js";
import type { DeliveryEngine, Gate } from "../delivery/engine.js";
import { destinationOf } from "../delivery/senders.js";
import type { Origin } from "../origins/origin.js";
import { providerOf } from "../providers/registry.js";
import type { DestinationSpec } from "../resources/destinations.js";
import { keyOf, type ResourceKey, resourceKey, type Subscription } from "../resources/resource.js";
import { HISTORY_LENGTH } from "../resources/status.js";
import type { Keyrings } from "../routing/keyrings.js";
import { compileMatcher } from "../routing/subscription-matcher.js";
import type { Store } from "../store/store.js";
import { conditionOf, isReady } from "./conditions.js";
import type { Finding, History, KindReconciler, Pass, Settled } from "./kind-reconciler.js";
import { LONGEST_MESSAGE, SUBSCRIPTION_ROTATION_GRACE_MS } from "./limits.js";
import { keepSigningSecret } from "./signing-secret.js";

interface SubscriptionContext {
  origin: Origin;
  store: Store;
  keyrings: Keyrings;
  senders: Senders;
  destinations: Record<keyof DestinationSpec, Destination>;
  engine: DeliveryEngine;
  logger: Logger;
}

const DELIVERING = "Delivering";
const GONE = "DestinationGone";

function checkSources({ resource, references }: Pass<Subscription>): void {
  const missing = (kind: string, name: string): Problem =>
    new Problem(
      "SourceNotFound",
      `${kind} "${name}" is not in namespace "${resource.metadata.namespace}". Create it, or correct spec.sources.`,
    );
  for (const { webhook, captureToken } of resource.spec.sources) {
    if (captureToken && !references.resource("CaptureToken", captureToken)) throw missing("CaptureToken", captureToken);
    if (!webhook) continue;
    const source = references.resource("Webhook", webhook);
    if (!source) throw missing("Webhook", webhook);
    const { receives, block } = providerOf(source.spec);
    if (receives) continue;
    const why = block.url ? "its url points elsewhere" : "it is a destination";
    const message = `Webhook "${webhook}" receives no events, since ${why}. Take it out of spec.sources.`;
    throw new Problem("InvalidSource", message, { terminal: true });
  }
}

function delivering(subscription: Subscription, gate: Gate): Finding {
  if (gate.state === "gone") return { type: DELIVERING, holds: false, reason: GONE, message: gate.message };
  if (subscription.spec.suspend) {
    return { type: DELIVERING, holds: false, reason: "Suspended", message: "Deliveries wait until suspend is unset." };
  }
  if (gate.state === "flowing") {
    return { type: DELIVERING, holds: true, reason: "Flowing", message: "Deliveries are sent as they fall due." };
  }
  return { type: DELIVERING, holds: false, reason: "CircuitOpen", message: gate.message };
}

async function reconcile(context: SubscriptionContext, pass: Pass<Subscription>): Promise<Settled> {
  const { resource, references } = pass;
  compileMatcher(resource.spec);
  const signing = resource.spec.destination.http?.signing;
  if (signing && signing.style !== "none") {
    const keyring = await keepSigningSecret(context, pass, signing.secretRef);
    await context.keyrings.startGrace(resource, keyring, SUBSCRIPTION_ROTATION_GRACE_MS);
  } else {
    pass.status.secretName = undefined;
  }
  await context.senders.get(resource);
  checkSources(pass);

  const flow = delivering(resource, await context.engine.gate(resource));
  if (flow.reason === GONE) {
    // Its Webhook can make a new one, and would not notice before its next drift check.
    const webhook = resource.spec.destination.discord?.webhook;
    if (webhook) pass.requeue(resourceKey("Webhook", resource.metadata.namespace, webhook));
    throw new Problem(GONE, flow.message, { terminal: true });
  }
  const before = conditionOf(resource, DELIVERING)?.reason;
  if (before !== flow.reason && [before, flow.reason].includes("CircuitOpen")) {
    pass.report({ type: flow.holds ? "Normal" : "Warning", reason: flow.reason, message: flow.message });
  }
  const warning = destinationOf(context.destinations, resource).warning?.(resource, references);
  return {
    reason: "Subscribed",
    message: "Matching events are queued for the destination.",
    findings: warning ? [flow, { type: "Warning", holds: true, ...warning }] : [flow],
  };
}

async function history({ store, engine }: SubscriptionContext, resource: Subscription): Promise<History<Subscription>> {
  const key = keyOf(resource);
  const [{ filterErrors, lastFilterError, ...deliveries }, recent, gate] = await Promise.all([
    store.deliveries.counts(key),
    store.deliveries.list({ subscription: key, limit: HISTORY_LENGTH }),
    engine.gate(resource),
  ]);
  const recentDeliveries = recent.items.map((delivery) => ({
    id: delivery.id,
    event: delivery.eventType,
    state: delivery.state,
    statusCode: delivery.statusCode,
    attempts: delivery.attempts,
    durationMs: delivery.durationMs === undefined ? undefined : Math.round(delivery.durationMs),
    cause: delivery.cause,
    time: isoTime(delivery.createdAt),
  }));
  const shown = conditionOf(resource, isReady(resource) ? DELIVERING : "Ready")?.reason;
  return {
    status: {
      deliveries: { pending: deliveries.pending, succeeded: deliveries.succeeded, failed: deliveries.failed },
      filterErrors: filterErrors || undefined,
      lastFilterError: lastFilterError && truncate(lastFilterError, LONGEST_MESSAGE),
      recentDeliveries: recentDeliveries.length > 0 ? recentDeliveries : undefined,
    },
    needsPass: (isReady(resource) || shown === GONE) && shown !== delivering(resource, gate).reason,
  };
}

export function createSubscriptionReconciler(context: SubscriptionContext): KindReconciler<Subscription> {
  const { store, keyrings, engine, senders, logger } = context;
  return {
    reconcile: (pass) => reconcile(context, pass),
    history: (resource) => history(context, resource),
    watch: (requeue) => senders.onStale(requeue),
    async remembered(): Promise<ResourceKey[]> {
      const waiting = (await store.deliveries.backlogs()).map(({ subscription }) => subscription);
      return [...waiting, ...(await keyrings.keys()).filter((key) => key.startsWith("Subscription/"))];
    },
    async forget(key): Promise<void> {
      const settled = await engine.settle(key);
      if (settled > 0)
        logger.warn("failed the pending deliveries of a deleted Subscription", { resource: key, deliveries: settled });
      await keyrings.forget(key);
    },
  };
}
