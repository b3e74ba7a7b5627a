import { useEffect, useState } from "preact/hooks";
import type { ResourceRef } from "../admin/schemas/common.js";

// Where the user is lives in the URL's fragment, so that every view and filter has a link.

export type Parameters = Record<string, string | number | undefined>;

interface Place {
  segments: string[];
  query: Partial<Record<string, string>>;
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function currentPlace(): Place {
  const [path = "", search] = location.hash.slice(1).split(/\?(.*)/s);
  const segments = path.split("/").filter(Boolean).map(decoded);
  return { segments, query: Object.fromEntries(new URLSearchParams(search)) };
}

export function usePlace(): Place {
  const [, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    follow();
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return currentPlace();
}

/** A path with its query, leaving out parameters that have no value. */
export function pathOf(segments: string[], parameters: Parameters = {}): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== "");
  const query = new URLSearchParams(given.map(([name, value]) => [name, `${value}`])).toString();
  return `/${segments.map(encodeURIComponent).join("/")}${query && `?${query}`}`;
}

export function link(segments: string[], parameters?: Parameters): string {
  return `#${pathOf(segments, parameters)}`;
}

export function keyOf({ kind, namespace, name }: ResourceRef): string {
  return `${kind}/${namespace}/${name}`;
}

export function collectionOf({ kind }: ResourceRef): string {
  return `${kind.toLowerCase()}s`;
}

export function linkTo(resource: ResourceRef, below: string[] = [], parameters?: Parameters): string {
  return link([collectionOf(resource), resource.namespace, resource.name, ...below], parameters);
}

/** This view, with some parameters changed. */
export function linkWith(changes: Parameters): string {
  const { segments, query } = currentPlace();
  return link(segments, { ...query, ...changes });
}

/** Changes a filter: it starts again from the first page, and adds no step to the history. */
export function refine(changes: Parameters): void {
  location.replace(linkWith({ cursor: undefined, ...changes }));
}
