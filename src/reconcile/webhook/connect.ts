import type { HookClient, ProviderRuntime } from "../../providers/manager.js";
import { providerOf } from "../../providers/registry.js";
import type { SecretData } from "../../resources/resource.js";
import type { WebhookSpec } from "../../resources/webhook.js";

interface ConnectOptions {
  name: string;
  readSecret(name: string): Promise<SecretData>;
  runtime: ProviderRuntime;
  signal: AbortSignal;
  /** No Secret but the credential is read then, since the others often go with the resource. */
  toDelete?: boolean;
}

export function isManaged(spec: WebhookSpec): boolean {
  return providerOf(spec).block.credentialsRef !== undefined;
}

/** The client for a spec's remote hook. Undefined where Hookwright only receives. */
export async function connect(spec: WebhookSpec, options: ConnectOptions): Promise<HookClient | undefined> {
  const { provider, block } = providerOf(spec);
  if (!block.credentialsRef || !provider.loadManager) return undefined;
  const credentials = await options.readSecret(block.credentialsRef.name);
  const readSecret = options.toDelete ? undefined : options.readSecret;
  return (await provider.loadManager()).connect({ ...options, block, credentials, readSecret });
}
