import { Problem } from "../../core/problem.js";
import { providerOf } from "../../providers/registry.js";
import { GENERATED_KEY, generatedSecretName } from "../../resources/generated-secret.js";
import type { SecretKeyRef, Subscription, Webhook } from "../../resources/resource.js";
import type { AdminContext, Api } from "../context.js";
import { findResource } from "../lookup.js";
import { routeOf } from "../paths.js";
import { resourceParams } from "../schemas/common.js";
import { secretValue } from "../schemas/server.js";

/** The key under which a Webhook that sends no events keeps what its provider issued. */
const ISSUED_KEY = "url";

/** The one value that may be read for a resource. Credentials and other Secrets are out of the API's reach. */
function ownSecret(resource: Webhook | Subscription): SecretKeyRef | undefined {
  const generated = { name: generatedSecretName(resource.kind, resource.metadata.name), key: GENERATED_KEY };
  if (resource.kind === "Subscription") {
    const signing = resource.spec.destination.http?.signing;
    return signing && signing.style !== "none" ? (signing.secretRef ?? generated) : undefined;
  }
  const { provider, block } = providerOf(resource.spec);
  if (!provider.receiver) return { ...generated, key: ISSUED_KEY };
  return provider.receiver.open(block).needsSecret ? (resource.spec.secretRef ?? generated) : undefined;
}

export function secretRoutes(api: Api, { origin, references }: AdminContext): void {
  for (const kind of ["Webhook", "Subscription"] as const) {
    api.get(
      routeOf(kind, "/secret"),
      {
        config: { access: "apiKey" },
        schema: {
          operationId: `get${kind}Secret`,
          summary: `A ${kind}'s own signing or generated secret`,
          tags: ["Resources"],
          params: resourceParams,
          response: { 200: secretValue },
        },
      },
      async ({ params }) => {
        const resource = findResource(origin, kind, params);
        const ref = ownSecret(resource);
        if (!ref) throw new Problem("NoSecret", `${kind} "${params.name}" uses no signature, so it has no secret.`);
        return { ...ref, value: await references.untracked(resource).secretKey(ref) };
      },
    );
  }
}
