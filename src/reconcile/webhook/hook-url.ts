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

/** What to tell the user about an own URL that a provider on another machine cannot reach. */
export function loopbackHint(url: string | undefined): string | undefined {
  if (url === undefined) return undefined;
  const { hostname, origin } = new URL(url);
  if (!/^(localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/.test(hostname)) return undefined;
  return `Only this machine can reach ${origin}. Set --public-url to the address where the provider reaches Hookwright.`;
}
