import { KINDS } from "../../resources/kinds.js";
import { API_VERSION, type Kind, type Metadata } from "../../resources/resource.js";

export interface OwnerReference {
  apiVersion: string;
  kind: string;
  name: string;
  uid: string;
  controller?: boolean;
}

/** Anything that the API server stores. */
export interface ApiObject {
  metadata: Metadata & { resourceVersion: string; finalizers?: string[]; ownerReferences?: OwnerReference[] };
}

export interface ApiList<Item> {
  metadata: { resourceVersion: string; continue?: string };
  items: Item[];
}

/** Names Hookwright in labels, Events and managed fields. */
export const MANAGER = "hookwright";

export function pathOf(kind: Kind | "Secret" | "Event", namespace?: string, name?: string): string {
  const base = kind === "Secret" || kind === "Event" ? "/api/v1" : `/apis/${API_VERSION}`;
  const plural = kind === "Secret" || kind === "Event" ? `${kind.toLowerCase()}s` : KINDS[kind].plural;
  const scope = namespace === undefined ? "" : `/namespaces/${encodeURIComponent(namespace)}`;
  return `${base}${scope}/${plural}${name === undefined ? "" : `/${encodeURIComponent(name)}`}`;
}

/** Resource versions of one type are decimal numbers that only grow. The empty one is older than any. */
export function isNewer(version: string, than: string): boolean {
  return version.length === than.length ? version > than : version.length > than.length;
}
