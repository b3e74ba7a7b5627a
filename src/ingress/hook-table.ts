import { parseDuration } from "../core/duration.js";
import type { DesiredState } from "../origins/origin.js";
import { providerOf } from "../providers/registry.js";
import { keyOf, parseKey, type ResourceKey, type Webhook } from "../resources/resource.js";
import type { ReferenceSource, ReferenceTracker } from "../routing/reference-tracker.js";
import type { SigningSecrets } from "../routing/references.js";
import type { EventSource } from "./received-event.js";
import { sendingProviderOf } from "./sending-provider.js";

/** All that a request needs of its Webhook, worked out once. */
export interface Hook extends EventSource {
  secrets: SigningSecrets | undefined;
  dedupeWindowMs: number;
}

/** The Webhooks that receive, each opened on its first request and again when it or its secret changes. */
export class HookTable {
  readonly #state: DesiredState;
  readonly #tracker: ReferenceTracker;
  readonly #hooks = new Map<ResourceKey, Promise<Hook>>();

  constructor(state: DesiredState, references: ReferenceSource) {
    this.#state = state;
    this.#tracker = references.track((key) => this.#hooks.delete(key));
    state.onChange((key) => {
      this.#hooks.delete(key);
      this.#tracker.forget(key);
    });
  }

  has(key: ResourceKey): boolean {
    return this.#hooks.has(key) || this.#webhookAt(key) !== undefined;
  }

  /** Undefined for an unknown hook. Rejects while it cannot verify, as when its secret is not there yet. */
  open(key: ResourceKey): Promise<Hook> | undefined {
    const known = this.#hooks.get(key);
    if (known) return known;
    const webhook = this.#webhookAt(key);
    if (!webhook) return undefined;
    const hook = this.#build(webhook);
    this.#hooks.set(key, hook);
    hook.catch(() => this.#hooks.get(key) === hook && this.#hooks.delete(key));
    return hook;
  }

  #webhookAt(key: ResourceKey): Webhook | undefined {
    const { namespace, name } = parseKey(key);
    const webhook = this.#state.get("Webhook", namespace, name);
    return webhook && providerOf(webhook.spec).receives ? webhook : undefined;
  }

  async #build(webhook: Webhook): Promise<Hook> {
    const { name, receiver, block } = sendingProviderOf(webhook);
    const inbox = receiver.open(block);
    const { secretRef, dedupeWindow } = webhook.spec;
    const secrets = inbox.needsSecret ? await this.#tracker.for(webhook).signingSecrets(secretRef) : undefined;
    return { key: keyOf(webhook), provider: name, inbox, secrets, dedupeWindowMs: parseDuration(dedupeWindow) };
  }
}
