import { sleep } from "../../core/clock.js";
import { stringifyJson } from "../../core/exact-json.js";
import { KeyedLock } from "../../core/keyed-lock.js";
import { Problem } from "../../core/problem.js";
import { MASK } from "../../core/redact.js";
import type { FieldChange, HookClient, HookTarget, RemoteHook } from "../../providers/manager.js";
import type { Webhook } from "../../resources/resource.js";
import type { Keyring } from "../../routing/keyrings.js";
import type { Pass } from "../kind-reconciler.js";
import { ROTATION_HEAD_START_MS } from "../limits.js";
import type { WebhookContext } from "./context.js";
import { checkSecretKept, diffHook, managesSecret, SECRET_FIELD, secretDigest } from "./hook-diff.js";
import type { HookRecord, HookRecords } from "./hook-records.js";
import { targetUrl } from "./hook-url.js";
import { annotatedId, heldByAnother, isShareable, type Location, locate, type Search } from "./locate.js";

/** A remote hook that is as declared. */
export interface Converged {
  hook: RemoteHook;
  record: HookRecord;
  /** Absent where the secret is not ours. */
  keyring?: Keyring;
}

interface Job extends Search {
  pass: Pass<Webhook>;
  keyring?: Keyring;
}

/** What a record says that neither the spec nor a read of the hook does. */
type Past = Pick<HookRecord, "adopted" | "secretDigest" | "secretWrittenAt" | "secretAtRisk">;

/** The one lifecycle of every provider's hooks: observe, then create, adopt or update. */
export class Convergence {
  readonly #context: WebhookContext;
  readonly #records: HookRecords;
  readonly #lookalikes = new KeyedLock();

  constructor(context: WebhookContext, records: HookRecords) {
    this.#context = context;
    this.#records = records;
  }

  converge(pass: Pass<Webhook>, client: HookClient, signingSecret: () => Promise<Keyring>): Promise<Converged> {
    const job = this.#job(pass, client);
    // Two resources that look alike take turns, or one could adopt what the other has just created.
    const looks = `${client.scope} ${job.target.url ?? stringifyJson(client.wanted(job.target))}`;
    return this.#lookalikes.run(looks, async () => {
      const location = await locate(job);
      if (managesSecret(job.webhook, location, this.#context.stateless !== undefined)) {
        job.keyring = await signingSecret();
        job.target.secret = job.keyring.current;
      }
      if (!location.hook) return this.#create(job, location);
      return this.#align(job, location.hook, location.record ?? (await this.#adopt(job, location.hook)));
    });
  }

  /** For a secret that was changed at the provider, where no read shows it. */
  async rewriteSecret(pass: Pass<Webhook>, client: HookClient, { hook, record, keyring }: Converged): Promise<void> {
    if (!keyring) return;
    const job = { ...this.#job(pass, client), keyring };
    job.target.secret = keyring.current;
    await this.#update(job, { hook, record }, [{ field: SECRET_FIELD, from: MASK, to: MASK }]);
  }

  #job(pass: Pass<Webhook>, client: HookClient): Job {
    const target: HookTarget = { url: targetUrl(pass.resource, this.#context.publicUrl) };
    return { pass, webhook: pass.resource, client, target, records: this.#records };
  }

  async #create(job: Job, { heldElsewhere }: Location): Promise<Converged> {
    const { pass, client, target } = job;
    const earlier = this.#recorded(job);
    // On disk before the call. After a crash, this is what says that the hook which turns up is ours.
    const intent = await this.#record(job, undefined, this.#secretWritten(job));
    pass.signal.throwIfAborted();
    const hook = await client.create(target).catch(async (error: unknown) => {
      if (!(error instanceof Problem) || error.reason === "ProviderUnavailable") throw error;
      // Refused outright, so this call made nothing, and a hook that looks like it later is not ours.
      await (earlier ? this.#records.put(job.webhook, earlier) : this.#records.drop(job.webhook, intent));
      throw (error.terminal && heldElsewhere) || error;
    });
    const record = await this.#record(job, hook, intent);
    const what = `hook ${hook.id} of ${client.place}`;
    if (earlier?.id)
      pass.report({ type: "Warning", reason: "Recreated", message: `Hook ${earlier.id} was gone. Created ${what}.` });
    else pass.report({ type: "Normal", reason: "Created", message: `Created ${what}.` });
    return this.#align(job, hook, record);
  }

  async #adopt(job: Job, hook: RemoteHook): Promise<HookRecord> {
    // Again, with no wait before the claim: another worker may have taken it while we were asking the provider.
    const conflict = heldByAnother(job, hook.id);
    if (conflict) throw conflict;
    const earlier = this.#recorded(job);
    const record = await this.#record(job, hook, { adopted: true });
    job.pass.report({ type: "Normal", reason: "Adopted", message: `Found hook ${hook.id} of ${job.client.place}.` });
    if (earlier?.id && !earlier.shared) {
      const message = `Hook ${earlier.id} of ${earlier.place} is no longer managed. If it is still there, delete it by hand.`;
      job.pass.report({ type: "Warning", reason: "Orphaned", message });
    }
    return record;
  }

  async #align(job: Job, hook: RemoteHook, found: HookRecord): Promise<Converged> {
    if (!job.keyring) checkSecretKept(hook, found, job.client.place);
    const record = { ...found, secretAtRisk: undefined };
    const { secretDigest: digest } = this.#secretWritten(job);
    const { changes, unknown } = diffHook(job.client.wanted(job.target), hook, record, digest);
    // What cannot be read back is written once and then known. With no store that would be every time.
    if (this.#context.stateless?.rewrite ?? true) changes.push(...unknown);
    if (changes.length === 0) return { hook, record: await this.#record(job, hook, record), keyring: job.keyring };

    const converged = await this.#update(job, { hook, record }, changes);
    const fields = changes.map(({ field }) => field).join(", ");
    const message = `Updated ${fields} of hook ${hook.id} of ${job.client.place}.`;
    job.pass.report({ type: "Normal", reason: "Updated", message });
    if (hook.incident) job.pass.report({ type: "Warning", ...hook.incident });
    return converged;
  }

  async #update(job: Job, before: Converged, changes: FieldChange[]): Promise<Converged> {
    const { store, clock } = this.#context;
    const rotatedAt = store.shared ? job.keyring?.rotatedAt : undefined;
    if (rotatedAt) await sleep(clock, rotatedAt + ROTATION_HEAD_START_MS - clock.now(), job.pass.signal);
    const writesSecret = changes.some(({ field }) => field === SECRET_FIELD);
    const secretAtRisk = (!job.keyring && before.hook.hasSecret) || undefined;
    // On disk before the call, which may take effect and never be answered.
    const doubt = writesSecret ? { secretDigest: "" } : { secretAtRisk };
    const begun = await this.#record(job, before.hook, { ...before.record, ...doubt });
    job.pass.signal.throwIfAborted();
    const hook = await job.client.update(before.hook, job.target, changes).catch(async (error: unknown) => {
      if (secretAtRisk && error instanceof Problem && error.terminal)
        await this.#record(job, before.hook, before.record);
      throw error;
    });
    checkSecretKept(hook, begun, job.client.place);
    const past = { ...before.record, ...(writesSecret && this.#secretWritten(job)) };
    return { hook, record: await this.#record(job, hook, past), keyring: job.keyring };
  }

  #secretWritten({ webhook, target }: Job): Past {
    if (target.secret === undefined) return {};
    return { secretDigest: secretDigest(webhook, target.secret), secretWrittenAt: this.#context.clock.now() };
  }

  #recorded({ webhook, client }: Job): HookRecord | undefined {
    return this.#records.of(webhook).find(({ scope }) => scope === client.scope);
  }

  async #record(job: Job, hook: RemoteHook | undefined, past: Past): Promise<HookRecord> {
    const { webhook, client, target } = job;
    const record: HookRecord = {
      spec: webhook.spec,
      scope: client.scope,
      place: client.place,
      url: target.url,
      id: hook?.id,
      asked: hook ? undefined : client.wanted(target),
      memo: hook?.memo,
      fixed: client.fixedId !== undefined,
      shared: isShareable(job),
      annotation: annotatedId(webhook),
      adopted: past.adopted,
      secretDigest: past.secretDigest,
      secretWrittenAt: past.secretWrittenAt,
      secretAtRisk: past.secretAtRisk,
    };
    await this.#records.put(webhook, record);
    return record;
  }
}
