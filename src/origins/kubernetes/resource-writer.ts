import { Problem } from "../../core/problem.js";
import { GROUP, type Kind, keyOf, type Resource } from "../../resources/resource.js";
import type { ApiClient } from "./api-client.js";
import { hasStatus } from "./api-error.js";
import { type ApiObject, pathOf } from "./api-object.js";
import { CONFLICT_RETRIES } from "./limits.js";
import type { Cached, ResourceCache } from "./resource-cache.js";

export const FINALIZER = `${GROUP}/remote-hook`;

/** It replaces the list, so the version keeps it from undoing another controller's change. */
export function finalizerPatch(current: Pick<Cached, "version" | "finalizers">, wanted: boolean): object {
  const others = current.finalizers.filter((name) => name !== FINALIZER);
  return { metadata: { resourceVersion: current.version, finalizers: wanted ? [...others, FINALIZER] : others } };
}

/** Writes status and our finalizer, each to that very resource and never to a later one of the same name. */
export class ResourceWriter {
  readonly #client: ApiClient;
  readonly #caches: Readonly<Record<Kind, ResourceCache>>;

  constructor(client: ApiClient, caches: Readonly<Record<Kind, ResourceCache>>) {
    this.#client = client;
    this.#caches = caches;
  }

  async writeStatus(resource: Resource, status: object): Promise<void> {
    const cached = this.#cached(resource);
    if (!cached) return;
    if (cached.detached) {
      cached.resource = { ...cached.resource, status } as Resource;
      return;
    }
    // A merge patch would keep the fields that were dropped, and a PUT would fail on every edit of the spec.
    const patch = [
      { op: "test", path: "/metadata/uid", value: resource.metadata.uid },
      { op: "add", path: "/status", value: status },
    ];
    try {
      this.#caches[resource.kind].refresh(await this.#client.patch(`${pathTo(resource)}/status`, patch));
    } catch (error) {
      // A failed test and an invalid status are both 422.
      if (!hasStatus(error, 404, 422) || (await this.#stillExists(resource))) throw error;
    }
  }

  async hold(resource: Resource): Promise<void> {
    if (await this.#setFinalizer(resource, true)) return;
    // The caller is about to create a remote hook, which nothing would ever delete.
    throw new Problem("ResourceGone", `${keyOf(resource)} was deleted before it could be held`);
  }

  async release(resource: Resource): Promise<void> {
    const cached = this.#cached(resource);
    if (!cached?.detached) await this.#setFinalizer(resource, false);
    // A pass that began before the namespace's end has not dealt with the deletion.
    else if (resource.metadata.deletionTimestamp) this.#caches[resource.kind].remove(cached);
  }

  /** False if the resource is gone, or too far into its deletion to take a finalizer. */
  async #setFinalizer(resource: Resource, wanted: boolean, retries = CONFLICT_RETRIES): Promise<boolean> {
    const cached = this.#cached(resource);
    if (!cached || cached.detached) return false;
    if (cached.finalizers.includes(FINALIZER) === wanted) return true;
    if (wanted && cached.resource.metadata.deletionTimestamp) return false;
    try {
      this.#caches[resource.kind].refresh(await this.#client.patch(pathTo(resource), finalizerPatch(cached, wanted)));
      return true;
    } catch (error) {
      if (!hasStatus(error, 404, 409, 422) || retries === 0) throw error;
      return (await this.#stillExists(resource)) && this.#setFinalizer(resource, wanted, retries - 1);
    }
  }

  async #stillExists(resource: Resource): Promise<boolean> {
    const current = await this.#client.get<ApiObject>(pathTo(resource));
    if (current?.metadata.uid !== resource.metadata.uid) return false;
    this.#caches[resource.kind].refresh(current);
    return true;
  }

  #cached({ kind, metadata }: Resource): Cached | undefined {
    const cached = this.#caches[kind].get(metadata.namespace, metadata.name);
    return cached?.resource.metadata.uid === metadata.uid ? cached : undefined;
  }
}

function pathTo({ kind, metadata }: Resource): string {
  return pathOf(kind, metadata.namespace, metadata.name);
}
