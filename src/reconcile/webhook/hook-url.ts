import { providerOf } from "../../providers/registry.js";
import type { Webhook } from "../../resources/resource.js";

/** Where Hookwright receives the Webhook's events. Undefined if it receives none. */
export function ownUrl({ spec, metadata }: Webhook, publicUrl: () => string): string | undefined {
  return providerOf(spec).receives ? `${publicUrl()}/hooks/${metadata.namespace}/${metadata.name}` : undefined;
}

/** Where the remote hook must point. Undefined for a provider that sends nothing. */
export function targetUrl(webhook: Webhook, publicUrl: () => string): string | undefined {
  return providerOf(webhook.spec).block.url ?? ownUrl(webhook, publicUrl);
}
