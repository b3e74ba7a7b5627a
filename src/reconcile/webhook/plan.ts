import { sleep } from "../../core/clock.js";
import type { Json } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import { MASK, redactUrls } from "../../core/redact.js";
import type { DesiredState } from "../../origins/origin.js";
import type { FieldChange, HookClient, ProviderRuntime } from "../../providers/manager.js";
import { providerOf } from "../../providers/registry.js";
import { GENERATED_KEY, generatedSecretName } from "../../resources/generated-secret.js";
import type { Webhook } from "../../resources/resource.js";
import { lookupKey } from "../../resources/secret-data.js";
import { NamespaceReferences } from "../../routing/namespace-references.js";
import type { References } from "../../routing/references.js";
import { connect, isManaged } from "./connect.js";
import { diffHook, managesSecret, SECRET_FIELD, secretDigest } from "./hook-diff.js";
import type { HookRecord, HookRecords } from "./hook-records.js";
import { targetUrl } from "./hook-url.js";
import { locate } from "./locate.js";
import { fateOfOldHook } from "./retirement.js";

/** What a pass would do to one remote hook. No secret is in it. */
export interface PlannedStep {
  namespace: string;
  name: string;
  action: "none" | "create" | "update" | "delete" | "orphan" | "error";
  place?: string;
  externalId?: string;
  changes: FieldChange[];
  /** Fields that may differ, but cannot be read back. */
  unknown: string[];
  error?: string;
}

export interface PlanContext {
  state: DesiredState;
  /** Loaded. */
  records: HookRecords;
  runtime: ProviderRuntime;
  publicUrl(): string;
  stateless: boolean;
  /** A rate limit is waited out if it ends before this. */
  deadline: number;
  signal: AbortSignal;
}

type Step = Partial<PlannedStep> & Pick<PlannedStep, "action">;

/** Observes as a pass does, and writes nothing anywhere. A Webhook that only receives has no step. */
export async function planWebhook(webhook: Webhook, context: PlanContext): Promise<PlannedStep[]> {
  const { namespace, name } = webhook.metadata;
  const references = new NamespaceReferences(webhook, { state: context.state });
  const attempt = (): Promise<Step[]> =>
    stepsFor(webhook, references, context).catch(async (error: unknown): Promise<Step[]> => {
      const wait = error instanceof Problem ? error.retryAfterMs : undefined;
      if (wait === undefined || context.runtime.clock.now() + wait > context.deadline) {
        return [{ action: "error", error: references.redact(messageOf(error)) }];
      }
      await sleep(context.runtime.clock, wait);
      return attempt();
    });
  const steps = await attempt();
  return steps.map((step) => ({ namespace, name, changes: [], unknown: [], ...step }));
}

async function stepsFor(webhook: Webhook, references: References, context: PlanContext): Promise<Step[]> {
  const recorded = context.records.of(webhook);
  const ending = (record: HookRecord, current?: string): Step[] => {
    const action = fateOfOldHook(webhook, record, current);
    return action === "same" ? [] : [{ action, place: record.place, externalId: record.id }];
  };
  if (webhook.metadata.deletionTimestamp) return recorded.flatMap((record) => ending(record));
  if (webhook.spec.suspend && isManaged(webhook.spec)) return [];
  const readSecret = (secret: string): ReturnType<References["secret"]> => references.secret(secret);
  const client = await connect(webhook.spec, { ...context, name: webhook.metadata.name, readSecret });
  if (!client) return recorded.flatMap((record) => ending(record));
  const step = await stepFor(webhook, client, references, context);
  const old = recorded.filter(({ scope }) => scope !== client.scope);
  return [step, ...old.flatMap((record) => ending(record, step.externalId))];
}

async function stepFor(
  webhook: Webhook,
  client: HookClient,
  references: References,
  context: PlanContext,
): Promise<Step> {
  const target = { url: targetUrl(webhook, context.publicUrl) };
  const wanted = client.wanted(target);
  const location = await locate({ webhook, client, target, records: context.records });
  const { hook, record } = location;
  const secret = managesSecret(webhook, location, context.stateless) ? await secretOf(webhook, references) : undefined;
  const { secretFields = [] } = (await providerOf(webhook.spec).provider.loadManager?.()) ?? {};
  const shown = (changes: FieldChange[]): FieldChange[] =>
    changes.map(({ field, from, to }) => {
      const show = (value: Json | undefined): Json | undefined => {
        if (value === undefined || value === null) return value;
        if (secretFields.includes(field)) return MASK;
        return typeof value === "string" ? references.redact(redactUrls(value)) : value;
      };
      return { field, from: show(from), to: show(to) };
    });

  if (!hook) {
    if (client.fixedId)
      return { action: "error", error: `${client.place} no longer exists. Put another one's url in the Secret.` };
    const fields = { ...wanted, ...(secret !== undefined && { [SECRET_FIELD]: MASK }) };
    const changes = Object.entries(fields).map(([field, to]) => ({ field, from: undefined, to }));
    return { action: "create", place: client.place, changes: shown(changes.filter(({ to }) => to !== null)) };
  }
  const { changes, unknown } = diffHook(
    wanted,
    hook,
    record,
    secret === undefined ? secret : secretDigest(webhook, secret),
  );
  // With a store, what cannot be read back is written once.
  if (!context.stateless) changes.push(...unknown.splice(0));
  return {
    action: changes.length > 0 ? "update" : "none",
    place: client.place,
    externalId: hook.id,
    changes: shown(changes),
    unknown: unknown.map(({ field }) => field),
  };
}

/** Empty for one that is yet to be generated, which differs from any on record. */
async function secretOf({ spec, metadata }: Webhook, references: References): Promise<string> {
  if (spec.secretRef) return references.secretKey(spec.secretRef);
  const generated = await references.findSecret(generatedSecretName("Webhook", metadata.name));
  return lookupKey(generated ?? {}, GENERATED_KEY) ?? "";
}
