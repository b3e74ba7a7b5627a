import { isDeepStrictEqual } from "node:util";
import { Problem } from "../../core/problem.js";
import { parseKey, type ResourceKey, type SecretData } from "../../resources/resource.js";
import type { ManifestSet } from "../files/manifest-set.js";

interface Entry {
  relativePath: string;
  /** Absent for a Secret that was declared before this process started, in a file that it has not been able to read. */
  data?: SecretData;
}

/** The last good value of each `kind: Secret` document. They are held in memory only. */
export class SecretDocuments {
  readonly #entries = new Map<ResourceKey, Entry>();

  get entries(): ReadonlyMap<ResourceKey, Entry> {
    return this.#entries;
  }

  get files(): Record<ResourceKey, string> {
    return Object.fromEntries([...this.#entries].map(([key, { relativePath }]) => [key, relativePath]));
  }

  /** Takes the `files` of an earlier process. */
  remember(files: Record<ResourceKey, string>): void {
    for (const [key, relativePath] of Object.entries(files)) this.#entries.set(key, { relativePath });
  }

  get(key: ResourceKey): SecretData | undefined {
    const entry = this.#entries.get(key);
    if (!entry || entry.data) return entry?.data;
    const message = `The Secret ${parseKey(key).name} cannot be read, as the manifests have errors or its file is empty. Mend them: the log says where.`;
    throw new Problem("SecretUnreadable", message);
  }

  /** Gives the keys that changed. */
  update(set: ManifestSet, gone: Iterable<ResourceKey>): ResourceKey[] {
    const changed = [...gone].filter((key) => this.#entries.delete(key));
    const salvaged = [...set.salvagedSecrets].filter(
      ([key]) => this.#entries.has(key) && !this.#entries.get(key)?.data,
    );
    for (const [key, { relativePath, data }] of [...salvaged, ...set.secrets]) {
      if (!isDeepStrictEqual(this.#entries.get(key)?.data, data)) changed.push(key);
      this.#entries.set(key, { relativePath, data });
    }
    return changed;
  }
}
