import { formatDuration } from "../../core/duration.js";
import { Problem } from "../../core/problem.js";
import type { HookClient, RemoteHook } from "../../providers/manager.js";
import { keyOf, type Webhook } from "../../resources/resource.js";
import type { Pass } from "../kind-reconciler.js";
import { DELETION_PATIENCE_MS } from "../limits.js";
import { connect } from "./connect.js";
import type { WebhookContext } from "./context.js";
import { fateOf } from "./fate.js";
import type { HookRecord, HookRecords } from "./hook-records.js";
import type { LastSeenSecrets } from "./last-seen-secrets.js";
import type { ProviderTurns } from "./provider-turns.js";

const RETRY_WITHIN_MS = 30_000;

export function describeHook({ id, place }: Pick<HookRecord, "id" | "place">): string {
  return id === undefined ? `any hook that was being created in ${place}` : `hook ${id} of ${place}`;
}

function patienceFor({ reason }: Problem): number {
  if (reason === "RateLimited") return Number.POSITIVE_INFINITY;
  if (reason === "SecretNotFound") return DELETION_PATIENCE_MS.noCredential;
  return reason === "ProviderUnavailable" ? DELETION_PATIENCE_MS.unavailable : DELETION_PATIENCE_MS.refused;
}

/** Ends Hookwright's hold on a remote hook, by deleting it or leaving it. It creates nothing, and it always ends. */
export class Retirement {
  readonly #context: WebhookContext;
  readonly #records: HookRecords;
  readonly #secrets: LastSeenSecrets;
  readonly #turns: ProviderTurns;

  constructor(context: WebhookContext, records: HookRecords, secrets: LastSeenSecrets, turns: ProviderTurns) {
    this.#context = context;
    this.#records = records;
    this.#secrets = secrets;
    this.#turns = turns;
  }

  async retire(pass: Pass<Webhook>, record: HookRecord, current?: HookRecord): Promise<void> {
    const fate = fateOf(pass.resource, record, { state: this.#context.origin, records: this.#records, current });
    if (fate.action === "same") return this.#records.drop(pass.resource, record);
    if (fate.action === "orphan") return this.#leave(pass, record, fate.why);
    try {
      await this.#delete(pass, record);
    } catch (error) {
      if (!(error instanceof Problem) || pass.signal.aborted) throw error;
      await this.#retryOrGiveUp(pass, record, error);
    }
  }

  async #leave(pass: Pass<Webhook>, record: HookRecord, why: string): Promise<void> {
    await this.#records.drop(pass.resource, record);
    pass.report({
      type: "Normal",
      reason: "Orphaned",
      message: `Left ${describeHook(record)} in place, since ${why}.`,
    });
  }

  async #delete(pass: Pass<Webhook>, record: HookRecord): Promise<void> {
    const client = await connect(record.spec, {
      name: pass.resource.metadata.name,
      readSecret: (name) => this.#secrets.readForDeletion(pass, name),
      runtime: this.#context.runtime,
      signal: pass.signal,
      toDelete: true,
    });
    // The same id in another scope is somebody else's hook. An empty scope is one that was never recorded.
    if (!client || (record.scope !== "" && client.scope !== record.scope)) {
      return this.#leave(pass, record, "its credentials Secret leads elsewhere now");
    }
    await this.#turns.run(keyOf(pass.resource), client.baseUrl, async () => {
      const hook = await this.#find(client, record);
      if (!hook) return;
      pass.signal.throwIfAborted();
      await client.delete(hook);
      const message = `Deleted ${describeHook({ id: hook.id, place: client.place })}.`;
      pass.report({ type: "Normal", reason: "Deleted", message });
    });
    await this.#records.drop(pass.resource, record);
  }

  async #find(client: HookClient, { id, memo, url, scope }: HookRecord): Promise<RemoteHook | undefined> {
    if (id !== undefined && (scope !== "" || id === client.fixedId)) return client.get({ id, memo });
    const free = (await client.search({ url })).filter((hook) => !this.#records.holder(client.scope, hook.id));
    return free.find((hook) => id === undefined || hook.id === id);
  }

  async #retryOrGiveUp(pass: Pass<Webhook>, record: HookRecord, problem: Problem): Promise<void> {
    const now = this.#context.clock.now();
    const patience = patienceFor(problem);
    if (!Number.isFinite(patience)) throw problem;
    const { failingSince = now } = record;
    const left = failingSince + patience - now;
    if (left <= 0) {
      await this.#records.drop(pass.resource, record);
      const message = `Gave up deleting ${describeHook(record)}: delete it by hand. ${problem.message}`;
      return pass.report({ type: "Warning", reason: "HookLeftBehind", message });
    }
    await this.#records.put(pass.resource, { ...record, failingSince });
    const message = `Cannot delete ${describeHook(record)}, which is left in place unless this is mended within ${formatDuration(patience)}. ${problem.message}`;
    // Backoff alone would overshoot the deadline by minutes.
    const late = now - failingSince > RETRY_WITHIN_MS;
    throw new Problem("DeletionFailed", message, late ? { retryAfterMs: Math.min(left, RETRY_WITHIN_MS) } : {});
  }
}
