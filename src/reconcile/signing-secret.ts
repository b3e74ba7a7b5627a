import { randomBytes } from "node:crypto";
import type { Origin } from "../origins/origin.js";
import { GENERATED_KEY, generatedSecretName } from "../resources/generated-secret.js";
import type { SecretData, SecretKeyRef, Subscription, Webhook } from "../resources/resource.js";
import { lookupKey } from "../resources/secret-data.js";
import type { Keyring, Keyrings } from "../routing/keyrings.js";
import type { Pass } from "./kind-reconciler.js";

type SigningPass = Pass<Webhook> | Pass<Subscription>;

/** Writes the resource's generated Secret, names it in status, and follows it. */
export async function keepGeneratedSecret(origin: Origin, pass: SigningPass, data: SecretData): Promise<void> {
  const name = generatedSecretName(pass.resource.kind, pass.resource.metadata.name);
  try {
    await origin.writeSecret(pass.resource, name, data);
    pass.status.secretName = name;
  } finally {
    // Followed only after the write, or the write itself would ask for another pass.
    await pass.references.findSecret(name);
  }
}

/** The secret that `ref` names or else a generated one, made the current one of the resource's keyring. */
export async function keepSigningSecret(
  { origin, keyrings }: { origin: Origin; keyrings: Keyrings },
  pass: SigningPass,
  ref: SecretKeyRef | undefined,
): Promise<Keyring> {
  const { resource } = pass;
  if (ref) {
    pass.status.secretName = undefined;
    return keyrings.rotate(resource, await pass.references.secretKey(ref));
  }
  const { namespace, name } = resource.metadata;
  const existing = (await origin.readSecret(namespace, generatedSecretName(resource.kind, name))) ?? {};
  const kept = lookupKey(existing, GENERATED_KEY);
  // In the form that Standard Webhooks libraries take. Every other scheme uses the text as it is.
  const secret = kept ?? `whsec_${randomBytes(32).toString("base64")}`;
  await keepGeneratedSecret(origin, pass, kept ? existing : { [GENERATED_KEY]: secret });
  return keyrings.rotate(resource, secret);
}
