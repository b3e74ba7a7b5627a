import type { Cancel } from "../../core/clock.js";
import { parseDuration } from "../../core/duration.js";
import { Problem } from "../../core/problem.js";
import type { HookClient } from "../../providers/manager.js";
import { providerOf } from "../../providers/registry.js";
import { keyOf, type ResourceKey, type Webhook } from "../../resources/resource.js";
import type { Keyring } from "../../routing/keyrings.js";
import { conditionOf } from "../conditions.js";
import type { Finding, History, KindReconciler, Pass, Settled } from "../kind-reconciler.js";
import { keepGeneratedSecret, keepSigningSecret } from "../signing-secret.js";
import { connect, isManaged } from "./connect.js";
import type { WebhookContext } from "./context.js";
import { type Converged, Convergence } from "./convergence.js";
import { wouldDelete } from "./fate.js";
import { type HookRecord, HookRecords } from "./hook-records.js";
import { loopbackHint, ownUrl, targetUrl } from "./hook-url.js";
import { LastSeenSecrets } from "./last-seen-secrets.js";
import { ProviderTurns } from "./provider-turns.js";
import { describeHook, Retirement } from "./retirement.js";
import { webhookHistory } from "./webhook-history.js";

/** A warning and not a refusal, since a local trial needs no public address. */
function reachabilityFindings({ resource, status, report }: Pass<Webhook>): Finding[] {
  const message = loopbackHint(status.url);
  if (!message) return [];
  const warning = { type: "Warning", reason: "LoopbackUrl", message } as const;
  if (conditionOf(resource, "Warning")?.reason !== warning.reason) report(warning);
  return [{ ...warning, holds: true }];
}

/** GitHub, for one, refuses a loopback URL, and its words do not say where that came from. */
function withReachabilityHint(error: unknown, url: string | undefined): unknown {
  const hint = loopbackHint(url);
  if (!hint || !(error instanceof Problem) || error.reason !== "Rejected") return error;
  return new Problem(error.reason, `${error.message.replace(/\.?$/, ".")} ${hint}`, error);
}

export class WebhookReconciler implements KindReconciler<Webhook> {
  readonly #context: WebhookContext;
  readonly #records: HookRecords;
  readonly #secrets = new LastSeenSecrets();
  readonly #turns = new ProviderTurns();
  readonly #convergence: Convergence;
  readonly #retirement: Retirement;

  constructor(context: WebhookContext) {
    this.#context = context;
    this.#records = new HookRecords(context.store.records);
    this.#convergence = new Convergence(context, this.#records);
    this.#retirement = new Retirement(context, this.#records, this.#secrets, this.#turns);
  }

  async reconcile(pass: Pass<Webhook>): Promise<Settled> {
    const { resource, status, signal } = pass;
    const { name, provider, block, receives } = providerOf(resource.spec);
    await this.#records.load();
    status.provider = name;
    status.url = ownUrl(resource, this.#context.publicUrl);

    // Before the provider is asked anything: events are verified whether or not it answers.
    const signingSecret = (): Promise<Keyring> => keepSigningSecret(this.#context, pass, resource.spec.secretRef);
    const keyring = receives && provider.receiver?.open(block).needsSecret ? await signingSecret() : undefined;
    if (resource.spec.suspend && isManaged(resource.spec)) {
      await this.#context.origin.release(resource);
      return { reason: "Suspended", message: "The remote hook is left alone until suspend is unset." };
    }
    const readSecret = (secret: string): ReturnType<LastSeenSecrets["read"]> => this.#secrets.read(pass, secret);
    const client = await connect(resource.spec, { ...this.#context, name: resource.metadata.name, readSecret, signal });
    if (!client) return this.#onlyReceive(pass, keyring);

    // Held before anything exists remotely, so that no deletion can slip in between.
    const hooks = [{ fixed: client.fixedId !== undefined }, ...this.#records.of(resource)];
    await this.#context.origin[hooks.some((hook) => wouldDelete(resource, hook)) ? "hold" : "release"](resource);
    return this.#turns.run(keyOf(resource), client.baseUrl, async () => {
      const converged = await this.#convergence
        .converge(pass, client, async () => keyring ?? signingSecret())
        .catch((error: unknown) => Promise.reject(withReachabilityHint(error, status.url)));
      return this.#afterConverging(pass, client, converged);
    });
  }

  watch(requeue: (key: ResourceKey) => void): Cancel {
    return this.#turns.onTurn(requeue);
  }

  async finalize(pass: Pass<Webhook>): Promise<void> {
    await this.#records.load();
    const recorded = this.#records.of(pass.resource);
    for (const record of recorded.length > 0 ? recorded : this.#fromStatus(pass.resource)) {
      await this.#retirement.retire(pass, record);
    }
    pass.status.externalId = undefined;
  }

  async remembered(): Promise<ResourceKey[]> {
    await this.#records.load();
    const withKeyring = (await this.#context.keyrings.keys()).filter((key) => key.startsWith("Webhook/"));
    return [...this.#records.keys(), ...withKeyring];
  }

  async forget(key: ResourceKey): Promise<void> {
    await this.#records.load();
    // It went without being held: by its policy, or because someone removed the finalizer.
    for (const record of this.#records.at(key)) {
      this.#context.logger.info(`Left ${describeHook(record)} in place.`, { resource: key, reason: "Orphaned" });
    }
    this.#secrets.forget(key);
    await this.#context.upkeep?.forget(key);
    await Promise.all([this.#records.forget(key), this.#context.keyrings.forget(key)]);
  }

  history(webhook: Webhook): Promise<History<Webhook>> {
    return webhookHistory(this.#context, webhook);
  }

  async #onlyReceive(pass: Pass<Webhook>, keyring: Keyring | undefined): Promise<Settled> {
    const { resource, status } = pass;
    const { provider } = providerOf(resource.spec);
    for (const record of this.#records.of(resource)) {
      await this.#retirement.retire(pass, record);
      await this.#context.upkeep?.forget(keyOf(resource));
    }
    Object.assign(status, { externalId: undefined, lastPing: undefined });
    await this.#context.origin.release(resource);
    if (keyring) await this.#startGrace(resource, keyring);
    else status.secretName = undefined;
    const what = keyring ? "status.url and the signing secret" : "status.url";
    const whom = provider.loadManager ? provider.title : "the sender";
    return { reason: "Receiving", message: `Events are received. Give ${what} to ${whom}.` };
  }

  async #afterConverging(pass: Pass<Webhook>, client: HookClient, converged: Converged): Promise<Settled> {
    const { resource, status } = pass;
    const { hook, record, keyring } = converged;
    const { block, receives } = providerOf(resource.spec);
    status.externalId = hook.id;
    if (hook.issued) await keepGeneratedSecret(this.#context.origin, pass, hook.issued);
    if (keyring) await this.#startGrace(resource, keyring);

    for (const old of this.#records.of(resource).filter(({ scope }) => scope !== client.scope)) {
      await this.#retirement.retire(pass, old, record);
    }

    const tended =
      client.log &&
      (await this.#context.upkeep?.tend(pass, {
        id: hook.id,
        log: client.log,
        receives,
        recoverMissed: block.recoverMissed === true && block.active !== false,
        secretWrittenAt: keyring && record.secretWrittenAt,
        rewriteSecret: () => this.#convergence.rewriteSecret(pass, client, converged),
      }));
    // Early by up to a tenth, so that hooks which started together drift apart.
    const interval = parseDuration(resource.spec.interval) * (0.9 + Math.random() / 10);
    return {
      reason: "InSync",
      message: `Hook ${hook.id} of ${client.place} is as declared.`,
      revisitInMs: Math.min(interval, tended?.revisitInMs ?? interval),
      findings: reachabilityFindings(pass),
    };
  }

  #startGrace(webhook: Webhook, keyring: Keyring): Promise<void> {
    return this.#context.keyrings.startGrace(webhook, keyring, parseDuration(webhook.spec.rotationGrace));
  }

  /** After the store was lost, status still names the hook. It counts if it also looks like ours. */
  #fromStatus(webhook: Webhook): HookRecord[] {
    const id = webhook.status?.externalId;
    const { provider } = providerOf(webhook.spec);
    if (id === undefined || !isManaged(webhook.spec)) return [];
    return [
      { spec: webhook.spec, scope: "", place: provider.title, id, url: targetUrl(webhook, this.#context.publicUrl) },
    ];
  }
}
