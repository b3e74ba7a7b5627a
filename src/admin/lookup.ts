import type { ReceivedEvent } from "../core/event.js";
import { Problem } from "../core/problem.js";
import type { Origin } from "../origins/origin.js";
import { type Kind, keyOf, type ResourceKey, type ResourceOfKind } from "../resources/resource.js";
import type { Bin, CapturedRequest } from "../store/bins/bins.js";
import type { Delivery } from "../store/deliveries.js";
import type { Store } from "../store/store.js";
import type { AdminContext } from "./context.js";
import { notFound } from "./errors.js";

interface Named {
  namespace: string;
  name: string;
}

/** Until the first load, an absent resource means nothing, so it is not reported as absent. */
export function requireLoaded(origin: Origin): void {
  if (origin.loaded) return;
  throw new Problem("NotLoaded", ["The server has not loaded its resources yet.", ...origin.problems].join("\n"));
}

export function findResource<K extends Kind>(origin: Origin, kind: K, { namespace, name }: Named): ResourceOfKind<K> {
  requireLoaded(origin);
  const found = origin.get(kind, namespace, name);
  if (found) return found;
  const other = origin.list(kind).find(({ metadata }) => metadata.name === name);
  const hint = other ? ` There is one in the namespace "${other.metadata.namespace}".` : "";
  throw notFound(`There is no ${kind} "${name}" in the namespace "${namespace}".${hint}`);
}

const RETENTION_HINT = "Check the id. Retention may have removed it.";

export async function findDelivery(store: Store, id: string, subscription?: ResourceKey): Promise<Delivery> {
  const found = await store.deliveries.get(id);
  if (found && (subscription ?? found.subscription) === found.subscription) return found;
  throw notFound(`There is no delivery "${id}"${subscription ? ` of ${subscription}` : ""}. ${RETENTION_HINT}`);
}

export async function findEvent(store: Store, id: string, source?: ResourceKey): Promise<ReceivedEvent> {
  const found = await store.events.get(id);
  if (found && (source ?? found.source) === found.source) return found;
  throw notFound(`There is no event "${id}"${source ? ` of ${source}` : ""}. ${RETENTION_HINT}`);
}

/** A CaptureToken, or without a namespace any token by its uuid or alias. */
export interface BinName {
  namespace?: string;
  name: string;
}

export async function findBin({ origin, capture, store }: AdminContext, { namespace, name }: BinName): Promise<Bin> {
  if (namespace === undefined) {
    const token = await store.bins.find(name);
    if (token) return token;
    throw notFound(`No token has the uuid or alias "${name}". \`hookwright get -A\` lists resources.`);
  }
  const bin = await capture.reader.binOf(keyOf(findResource(origin, "CaptureToken", { namespace, name })));
  if (!bin) throw notFound(`CaptureToken "${name}" has no bin yet. Its Ready condition says why.`);
  return bin;
}

export async function findRequest(context: AdminContext, named: BinName & { id: string }): Promise<CapturedRequest> {
  return context.capture.reader.request(await findBin(context, named), named.id);
}
