import { isDeepStrictEqual } from "node:util";
import { API_VERSION, type Kind, LAST_APPLIED, type Metadata, type Resource } from "../../resources/resource.js";
import { type ApiObject, isNewer } from "./api-object.js";
import type { Listing, WatchTarget } from "./list-watch.js";

export interface Cached {
  resource: Resource;
  version: string;
  finalizers: readonly string[];
  /** The cache's count of changes when this was put in. */
  storedAt: number;
  /** Its namespace is being deleted, and only this memory holds it until it is released. */
  detached?: true;
}

/** `resource` is the last state of one that is `gone`. A change is `declared` unless only status or finalizers moved. */
export type CacheListener = (resource: Resource, change: "declared" | "observed" | "gone") => void;

/** The resources of one kind, as the watches and the answers to our own writes show them. It never goes back. */
export class ResourceCache {
  readonly #kind: Kind;
  readonly #onChange: CacheListener;
  readonly #namespaces = new Map<string, Map<string, Cached>>();
  /** Uids of which the API server's word no longer counts. */
  readonly #ended = new Set<string>();
  #changes = 0;

  constructor(kind: Kind, onChange: CacheListener) {
    this.#kind = kind;
    this.#onChange = onChange;
  }

  get(namespace: string, name: string): Cached | undefined {
    return this.#namespaces.get(namespace)?.get(name);
  }

  list(namespace?: string): Cached[] {
    if (namespace !== undefined) return [...(this.#namespaces.get(namespace)?.values() ?? [])];
    return [...this.#namespaces.values()].flatMap((names) => [...names.values()]);
  }

  has(namespace: string): boolean {
    return this.#namespaces.has(namespace);
  }

  /** Takes a namespace's resources as deleted. Those to `keep` stay listed until they are removed. */
  end(namespace: string, deletionTimestamp: string, keep: boolean): void {
    for (const cached of this.list(namespace)) {
      if (cached.detached) continue;
      const { resource } = cached;
      this.#ended.add(resource.metadata.uid);
      if (!keep) {
        this.remove(cached);
        continue;
      }
      cached.detached = true;
      cached.resource = { ...resource, metadata: { deletionTimestamp, ...resource.metadata } } as Resource;
      this.#onChange(cached.resource, "declared");
    }
  }

  /** Takes what a request returned. Only a watch adds a resource, or a late answer could bring a deleted one back. */
  refresh(object: ApiObject): void {
    const { namespace, name, uid } = object.metadata;
    if (this.get(namespace, name)?.resource.metadata.uid === uid) this.#storeIfNewer(object);
  }

  targetFor(namespace: string | undefined): WatchTarget {
    return {
      beginListing: () => this.#beginListing(namespace),
      changed: (object) => this.#storeIfNewer(object),
      deleted: ({ metadata }) => {
        const cached = this.get(metadata.namespace, metadata.name);
        if (cached?.resource.metadata.uid === metadata.uid && !cached.detached) this.remove(cached);
      },
    };
  }

  #beginListing(namespace: string | undefined): Listing {
    const began = this.#changes;
    const seen = new Set<string>();
    return {
      add: (object) => {
        const { metadata } = object;
        const cached = this.get(metadata.namespace, metadata.name);
        seen.add(metadata.uid);
        // Only a write of ours since the list began can be ahead of it. Otherwise the list is right even where its
        // version is lower, as after a restore of etcd.
        if (cached && cached.storedAt > began) this.#storeIfNewer(object);
        else if (cached?.version !== metadata.resourceVersion) this.#store(object);
      },
      finish: () => {
        for (const cached of this.list(namespace)) {
          if (!cached.detached && !seen.has(cached.resource.metadata.uid)) this.remove(cached);
        }
      },
    };
  }

  #storeIfNewer(object: ApiObject): void {
    const { namespace, name, resourceVersion } = object.metadata;
    if (isNewer(resourceVersion, this.get(namespace, name)?.version ?? "")) this.#store(object);
  }

  #store(object: ApiObject): void {
    const { namespace, name, uid, resourceVersion: version, finalizers = [] } = object.metadata;
    if (this.#ended.has(uid)) return;
    const before = this.get(namespace, name)?.resource;
    const { spec, status } = object as ApiObject & Pick<Resource, "spec" | "status">;
    const metadata = slimMetadata(object.metadata);
    // What was compiled from a spec stays valid as long as the object is the same.
    const kept = before && isDeepStrictEqual(before.metadata, metadata) ? before : undefined;
    const declared = kept ?? { apiVersion: API_VERSION, kind: this.#kind, metadata, spec };
    const after = { ...declared, status } as Resource;
    const names = this.#namespaces.get(namespace) ?? new Map<string, Cached>();
    this.#changes += 1;
    this.#namespaces.set(namespace, names.set(name, { resource: after, version, finalizers, storedAt: this.#changes }));
    this.#onChange(after, kept ? "observed" : "declared");
  }

  remove({ resource }: Cached): void {
    const { namespace, name } = resource.metadata;
    const names = this.#namespaces.get(namespace);
    names?.delete(name);
    if (names?.size === 0) this.#namespaces.delete(namespace);
    this.#onChange(resource, "gone");
  }
}

function slimMetadata(full: Metadata): Metadata {
  const { name, namespace, uid, generation, creationTimestamp, deletionTimestamp, labels } = full;
  // It would double what is held.
  const { [LAST_APPLIED]: _, ...annotations } = full.annotations ?? {};
  return {
    name,
    namespace,
    uid,
    generation,
    creationTimestamp,
    ...(deletionTimestamp && { deletionTimestamp }),
    ...(labels && { labels }),
    ...(Object.keys(annotations).length > 0 && { annotations }),
  };
}
