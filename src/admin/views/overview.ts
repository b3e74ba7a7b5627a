import { isoTime } from "../../core/iso-time.js";
import { redactUrls } from "../../core/redact.js";
import { providerOf } from "../../providers/registry.js";
import { conditionOf } from "../../reconcile/conditions.js";
import { keyOf, type Resource, type ResourceKey, type Subscription } from "../../resources/resource.js";
import type { Routes } from "../../routing/routes.js";
import type { TrafficBucket } from "../../store/deliveries.js";
import { TRAFFIC_STEPS } from "../limits.js";
import type { ResourceRef } from "../schemas/common.js";
import type { FlowDestination, FlowNode, Traffic } from "../schemas/overview.js";
import { refOf } from "./common.js";

function destinationView({ spec, metadata: { namespace } }: Subscription): FlowDestination {
  const { http, discord, captureToken } = spec.destination;
  if (discord) {
    const name = discord.webhook;
    return { type: "discord", label: name, resource: { kind: "Webhook", namespace, name } };
  }
  if (captureToken) {
    const { name } = captureToken;
    return { type: "captureToken", label: name, resource: { kind: "CaptureToken", namespace, name } };
  }
  const { url, service, urlRef } = http ?? {};
  const address = url ?? (service && `${service.scheme}://${service.name}.${namespace}:${service.port}${service.path}`);
  return { type: "http", label: address ? redactUrls(address) : `URL in Secret ${urlRef?.name}`, resource: null };
}

function particulars(resource: Resource, routes: Routes): Partial<FlowNode> {
  switch (resource.kind) {
    case "Webhook": {
      const { provider } = providerOf(resource.spec);
      const { url } = resource.status ?? {};
      const emits = provider.receiver !== undefined;
      return { provider: provider.title, emits, url: url ?? null, suspended: resource.spec.suspend };
    }
    case "CaptureToken":
      return { emits: true, url: resource.status?.url ?? null, requests: resource.status?.requests ?? 0 };
    case "Subscription":
      return {
        suspended: resource.spec.suspend,
        deliveries: resource.status?.deliveries ?? { pending: 0, succeeded: 0, failed: 0 },
        sources: routes.sourcesOf(keyOf(resource)).map(refOf),
        destination: destinationView(resource),
      };
  }
}

export function flowNodeView(resource: Resource, routes: Routes): FlowNode {
  const ready = conditionOf(resource, "Ready");
  const warning = conditionOf(resource, "Warning");
  return {
    ...refOf(keyOf(resource)),
    ready: ready?.status ?? "Unknown",
    reason: ready?.reason ?? "Pending",
    message: ready?.message ?? "It has not been reconciled yet.",
    warning: warning?.status === "True" ? warning.message : null,
    suspended: false,
    provider: null,
    emits: false,
    url: null,
    requests: null,
    deliveries: null,
    sources: [],
    destination: null,
    ...particulars(resource, routes),
  };
}

export function subscriptionsAround(resource: Resource, routes: Routes): ResourceRef[] {
  const { kind, metadata } = resource;
  const senders = routes.subscriptions(metadata.namespace).filter((route) => {
    const target = destinationView(route.resource).resource;
    return target?.kind === kind && target.name === metadata.name;
  });
  const keys = [...routes.subscribersOf(keyOf(resource)), ...senders].map(({ key }) => key);
  return [...new Set(keys)].sort().map(refOf);
}

export function trafficView(buckets: TrafficBucket[], start: number, stepMs: number): Traffic {
  const series = new Map<ResourceKey, Traffic["series"][number]>();
  const zeros = (): number[] => new Array(TRAFFIC_STEPS).fill(0);
  for (const { key, minute, ok, failed } of buckets) {
    // Another replica's clock may be ahead.
    const step = Math.min(Math.floor((minute - start) / stepMs), TRAFFIC_STEPS - 1);
    const entry = series.get(key) ?? { resource: refOf(key), ok: zeros(), failed: zeros() };
    entry.ok[step] = (entry.ok[step] ?? 0) + ok;
    entry.failed[step] = (entry.failed[step] ?? 0) + failed;
    series.set(key, entry);
  }
  return { start: isoTime(start), step_seconds: stepMs / 1000, series: [...series.values()] };
}
