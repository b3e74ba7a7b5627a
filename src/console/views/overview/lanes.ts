import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { FlowNode } from "../../../admin/schemas/overview.js";
import { urgencyOf } from "../../health.js";
import { keyOf } from "../../place.js";

/** A box of the diagram: a resource, one that is named and missing, an address, or a count of further sources. */
export type Stop = { key: string } & (
  | { type: "resource"; node: FlowNode }
  | { type: "missing"; resource: ResourceRef }
  | { type: "address"; label: string }
  | { type: "more"; count: number; of: ResourceRef }
);

/** One Subscription with both its ends, or a resource that nothing is connected to. */
export interface Lane {
  sources: Stop[];
  subscription?: FlowNode;
  destination?: Stop;
}

const MOST_SOURCES = 4;

const stopOf = (node: FlowNode): Stop => ({ key: keyOf(node), type: "resource", node });

function nodesOf({ sources, subscription, destination }: Lane): FlowNode[] {
  const ends = [...sources, destination].flatMap((stop) => (stop?.type === "resource" ? [stop.node] : []));
  return subscription ? [subscription, ...ends] : ends;
}

export function matchesSearch(node: FlowNode, search: string): boolean {
  const { kind, namespace, name, provider, reason, destination } = node;
  const text = `${kind} ${namespace}/${name} ${provider ?? ""} ${reason} ${destination?.label ?? ""}`.toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

function connectedLanes(nodes: FlowNode[]): Lane[] {
  const byKey = new Map(nodes.map((node) => [keyOf(node), node]));
  const resolve = (resource: ResourceRef): Stop => {
    const node = byKey.get(keyOf(resource));
    return node ? stopOf(node) : { key: keyOf(resource), type: "missing", resource };
  };
  return nodes.flatMap((subscription) => {
    if (!subscription.destination) return [];
    const { resource, label } = subscription.destination;
    const address: Stop = { key: `${subscription.namespace} ${label}`, type: "address", label };
    return {
      subscription,
      sources: subscription.sources.map(resolve),
      destination: resource ? resolve(resource) : address,
    };
  });
}

/** A selector can match hundreds of sources. Those that were searched for, or are unwell, are the ones drawn. */
function withFewSources(lane: Lane, search: string): Lane {
  const { sources, subscription } = lane;
  if (!subscription || sources.length <= MOST_SOURCES) return lane;
  const rank = (stop: Stop): number =>
    stop.type === "resource" ? urgencyOf(stop.node) + (matchesSearch(stop.node, search) ? 0 : 10) : 0;
  const kept = sources.toSorted((a, b) => rank(a) - rank(b)).slice(0, MOST_SOURCES - 1);
  const count = sources.length - kept.length;
  return { ...lane, sources: [...kept, { key: `more ${keyOf(subscription)}`, type: "more", count, of: subscription }] };
}

/** Lanes of one source stay together, and the groups with something wrong come first. */
function ordered(lanes: Lane[]): Lane[] {
  const ranked = lanes.map((lane) => {
    const group = lane.sources[0]?.key ?? lane.destination?.key ?? "";
    return { lane, group, urgency: Math.min(...nodesOf(lane).map(urgencyOf)), name: lane.subscription?.name ?? "" };
  });
  const worst = new Map<string, number>();
  for (const { group, urgency } of ranked) worst.set(group, Math.min(urgency, worst.get(group) ?? urgency));
  const { compare } = new Intl.Collator("en", { numeric: true });
  const place = (group: string): string => group.slice(group.indexOf("/"));
  ranked.sort(
    (a, b) =>
      (worst.get(a.group) ?? 0) - (worst.get(b.group) ?? 0) ||
      Number(a.name === "") - Number(b.name === "") ||
      compare(place(a.group), place(b.group)) ||
      a.urgency - b.urgency ||
      compare(a.name, b.name),
  );
  return ranked.map(({ lane }) => lane);
}

export function lanesOf(nodes: FlowNode[], search: string): Lane[] {
  const connected = connectedLanes(nodes);
  const used = new Set(connected.flatMap(nodesOf));
  const alone = nodes
    .filter((node) => !used.has(node))
    .map((node): Lane => (node.emits ? { sources: [stopOf(node)] } : { sources: [], destination: stopOf(node) }));
  const found = [...connected, ...alone].filter((lane) => nodesOf(lane).some((node) => matchesSearch(node, search)));
  return ordered(found.map((lane) => withFewSources(lane, search)));
}
