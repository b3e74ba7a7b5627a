import { isDeepStrictEqual } from "node:util";
import { parseJson } from "../../core/exact-json.js";
import {
  API_VERSION,
  type Kind,
  type Metadata,
  parseKey,
  type Resource,
  type ResourceKey,
  type ResourceOfKind,
} from "../../resources/resource.js";
import { declaredReferences } from "../../resources/validation/declared-references.js";
import type { ResourceRecord } from "./stored.js";

interface Entry {
  resource: Resource;
  specText: string;
  secretNames?: string[];
}

function metadataOf(namespace: string, name: string, record: ResourceRecord): Metadata {
  const { uid, generation, creationTimestamp, deletionTimestamp, labels, annotations } = record;
  const optional = {
    ...(deletionTimestamp && { deletionTimestamp }),
    ...(labels && { labels }),
    ...(annotations && { annotations }),
  };
  return { name, namespace, uid, generation, creationTimestamp, ...optional };
}

/** Records as resources, by kind, namespace and name. */
export class ResourceIndex {
  readonly #kinds = new Map<string, Map<string, Map<string, Entry>>>();

  get<K extends Kind>(kind: K, namespace: string, name: string): ResourceOfKind<K> | undefined {
    return this.#kinds.get(kind)?.get(namespace)?.get(name)?.resource as ResourceOfKind<K> | undefined;
  }

  list<K extends Kind>(kind: K, namespace?: string): ResourceOfKind<K>[] {
    return this.#entries(kind, namespace).map(({ resource }) => resource as ResourceOfKind<K>);
  }

  /** The name of every Secret that a resource refers to. */
  secretNames(): string[] {
    return [...this.#kinds.keys()]
      .flatMap((kind) => this.#entries(kind))
      .flatMap((entry) => {
        entry.secretNames ??= declaredReferences(entry.resource)
          .filter(({ kind }) => kind === "Secret")
          .map(({ name }) => name);
        return entry.secretNames;
      });
  }

  /** Gives the keys of the resources that changed in more than their status. */
  apply(changes: Iterable<[ResourceKey, ResourceRecord | undefined]>): ResourceKey[] {
    return [...changes].filter(([key, record]) => this.#set(key, record)).map(([key]) => key);
  }

  #entries(kind: string, namespace?: string): Entry[] {
    const namespaces = this.#kinds.get(kind);
    const chosen = namespace === undefined ? [...(namespaces?.values() ?? [])] : [namespaces?.get(namespace)];
    return chosen.flatMap((names) => [...(names?.values() ?? [])]);
  }

  #set(key: ResourceKey, record: ResourceRecord | undefined): boolean {
    const { kind, namespace, name } = parseKey(key);
    const namespaces = this.#kinds.get(kind) ?? new Map<string, Map<string, Entry>>();
    const names = namespaces.get(namespace) ?? new Map<string, Entry>();
    this.#kinds.set(kind, namespaces.set(namespace, names));
    if (!record) return names.delete(name);

    const old = names.get(name);
    const same = old?.specText === record.spec ? old : undefined;
    const metadata = metadataOf(namespace, name, record);
    // An unchanged spec stays the same object, so that what was compiled from it can be kept.
    const spec = same?.resource.spec ?? parseJson(record.spec);
    const resource = { apiVersion: API_VERSION, kind, metadata, spec, ...(record.status && { status: record.status }) };
    names.set(name, { resource: resource as Resource, specText: record.spec, secretNames: same?.secretNames });
    return !same || !isDeepStrictEqual(metadata, same.resource.metadata);
  }
}
