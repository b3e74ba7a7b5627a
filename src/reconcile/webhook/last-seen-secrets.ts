import { Problem } from "../../core/problem.js";
import { keyOf, type ResourceKey, type SecretData, type Webhook } from "../../resources/resource.js";
import type { Pass } from "../kind-reconciler.js";

/**
 * The Secrets that each Webhook last used. A namespace or a file often takes the credential with it, and the remote
 * hook must still be deleted. They are kept in memory alone, and used for nothing but that.
 */
export class LastSeenSecrets {
  readonly #seen = new Map<ResourceKey, Map<string, SecretData>>();

  async read({ resource, references }: Pass<Webhook>, name: string): Promise<SecretData> {
    const data = await references.secret(name);
    const key = keyOf(resource);
    this.#seen.set(key, (this.#seen.get(key) ?? new Map<string, SecretData>()).set(name, data));
    return data;
  }

  async readForDeletion(pass: Pass<Webhook>, name: string): Promise<SecretData> {
    try {
      return await this.read(pass, name);
    } catch (error) {
      const seen = this.#seen.get(keyOf(pass.resource))?.get(name);
      if (seen && error instanceof Problem) return seen;
      throw error;
    }
  }

  forget(key: ResourceKey): void {
    this.#seen.delete(key);
  }
}
