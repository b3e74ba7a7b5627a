import type { Kind } from "../resources/resource.js";

export const API_ROOT = "/api/v1";

/** Each kind's plural is its name in lower case with an `s`. Reading it from `KINDS` would load every schema. */
export function collectionOf(kind: Kind): string {
  return `${kind.toLowerCase()}s`;
}

/** A resource's path below the API's root, or that of something below the resource. */
export function resourcePath(resource: { kind: Kind; namespace: string; name: string }, ...below: string[]): string {
  const segments = ["namespaces", resource.namespace, collectionOf(resource.kind), resource.name, ...below];
  return `/${segments.map(encodeURIComponent).join("/")}`;
}

/** The pattern of a route at or below a resource. */
export function routeOf(kind: Kind, below = ""): string {
  return `/namespaces/:namespace/${collectionOf(kind)}/:name${below}`;
}
