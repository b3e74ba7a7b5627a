import { messageOf, Problem } from "../../core/problem.js";
import { redactSecrets } from "../../core/redact.js";
import { API_VERSION, type Resource, type SecretData } from "../../resources/resource.js";
import type { ApiClient } from "./api-client.js";
import { hasStatus } from "./api-error.js";
import { type ApiObject, MANAGER, type OwnerReference, pathOf } from "./api-object.js";

/** All that is kept of a Secret. Its annotations are not: kubectl copies the values into one. */
export interface StoredSecret {
  data: SecretData;
  version: string;
  owners: readonly OwnerReference[];
}

type SecretObject = ApiObject & { data?: Record<string, string> };

export async function fetchSecret(
  client: ApiClient,
  namespace: string,
  name: string,
): Promise<StoredSecret | undefined> {
  const object = await client.get<SecretObject>(pathOf("Secret", namespace, name));
  return object && storedSecretOf(object);
}

/**
 * The reference by which `owner` has the Secret. An earlier resource of the same kind and name counts, since its
 * Secret lingers until the garbage collector comes by, and a restore from a backup changes every uid.
 */
export function ownershipOf(secret: StoredSecret, { kind, metadata }: Resource): OwnerReference | undefined {
  return secret.owners.find(
    (owner) => owner.apiVersion === API_VERSION && owner.kind === kind && owner.name === metadata.name,
  );
}

/** Creates the Secret, or replaces the data of `current`. Undefined if it is no longer as `current` says. */
export async function storeSecret(
  client: ApiClient,
  wanted: { owner: Resource; name: string; data: SecretData },
  current: StoredSecret | undefined,
): Promise<StoredSecret | undefined> {
  const { owner, name } = wanted;
  const { namespace, uid } = owner.metadata;
  const data = mapValues(wanted.data, (value) => Buffer.from(value).toString("base64"));
  const reference = { apiVersion: API_VERSION, kind: owner.kind, name: owner.metadata.name, uid, controller: true };
  try {
    if (!current) {
      const metadata = { name, labels: { "app.kubernetes.io/managed-by": MANAGER }, ownerReferences: [reference] };
      return storedSecretOf(await client.create(pathOf("Secret", namespace), { metadata, data }));
    }
    const earlier = ownershipOf(current, owner);
    const ownerReferences = current.owners.map((each) => (each === earlier ? { ...each, uid } : each));
    const patch = {
      metadata: { resourceVersion: current.version, ownerReferences },
      data: { ...mapValues(current.data, () => null), ...data },
    };
    return storedSecretOf(await client.patch(pathOf("Secret", namespace, name), patch));
  } catch (error) {
    if (hasStatus(error, 409) || (current && hasStatus(error, 404))) return undefined;
    // An admission webhook may quote what it refuses.
    const cause = redactSecrets(messageOf(error), [...Object.values(wanted.data), ...Object.values(data)]);
    const reason = error instanceof Problem ? error.reason : "KubernetesError";
    throw new Problem(reason, `cannot write the Secret ${name}: ${cause}`);
  }
}

function storedSecretOf({ metadata, data = {} }: SecretObject): StoredSecret {
  return {
    data: mapValues(data, (value) => Buffer.from(value, "base64").toString()),
    version: metadata.resourceVersion,
    owners: metadata.ownerReferences ?? [],
  };
}

function mapValues<Value>(data: SecretData, change: (value: string) => Value): Record<string, Value> {
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, change(value)]));
}
