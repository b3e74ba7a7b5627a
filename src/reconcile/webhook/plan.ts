import { sleep } from "../../core/clock.js";
import type { Json } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import { MASK, redactUrls } from "../../core/redact.js";
import type { DesiredState } from "../../origins/origin.js";
import { resourceAt } from "../../origins/resource-at.js";
import type { FieldChange, HookClient, ProviderRuntime } from "../../providers/manager.js";
import { providerOf } from "../../providers/registry.js";
import { GENERATED_KEY, generatedSecretName } from "../../resources/generated-secret.js";
import { keyOf, type Webhook } from "../../resources/resource.js";
import { lookupKey } from "../../resources/secret-data.js";
import { NamespaceReferences } from "../../routing/namespace-references.js";
import type { References } from "../../routing/references.js";
import type { Records } from "../../store/records.js";
import { connect, isManaged } from "./connect.js";
import { fateOf } from "./fate.js";
import { checkSecretKept, diffHook, managesSecret, SECRET_FIELD, secretDigest } from "./hook-diff.js";
import { type HookRecord, HookRecords } from "./hook-records.js";
import { targetUrl } from "./hook-url.js";
import { heldByAnother, isShareable, type Location, locate, type Search } from "./locate.js";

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
  warning?: string;
  error?: string;
}

interface PlanContext {
  state: DesiredState;
  /** From `recordsForPlan`. */
  records: HookRecords;
  runtime: ProviderRuntime;
  publicUrl(): string;
  stateless: boolean;
  /** A rate limit is waited out if it ends before this. */
  deadline: number;
  signal: AbortSignal;
}

type Step = Partial<PlannedStep> & Pick<PlannedStep, "action">;

/** The hooks on record. Those that a removed resource would leave in place are free to be adopted. */
export async function recordsForPlan(stored: Records, state: DesiredState): Promise<HookRecords> {
  const records = new HookRecords(stored);
  await records.load();
  for (const key of records.keys()) {
    const webhook = resourceAt(state, key) as Webhook | undefined;
    if (webhook && !webhook.metadata.deletionTimestamp) continue;
    for (const record of records.at(key)) {
      const stays = !webhook || fateOf(webhook, record, { state, records }).action === "orphan";
      if (stays && record.id && records.holder(record.scope, record.id) === key)
        records.suppose(record.scope, record.id, undefined);
    }
  }
  return records;
}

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
  const endings = async (old: HookRecord[], found?: string): Promise<Step[]> => {
    const steps: Step[] = [];
    for (const record of old) {
      const { action } = fateOf(webhook, record, { ...context, current: { id: found, adopted: true } });
      const warning = action === "delete" ? await missingCredential(record, references) : undefined;
      if (action !== "same") steps.push({ action, place: record.place, externalId: record.id, warning });
    }
    return steps;
  };
  if (webhook.metadata.deletionTimestamp) return endings(recorded);
  if (webhook.spec.suspend && isManaged(webhook.spec)) return [];
  const readSecret = (secret: string): ReturnType<References["secret"]> => references.secret(secret);
  const client = await connect(webhook.spec, { ...context, name: webhook.metadata.name, readSecret });
  if (!client) return endings(recorded);
  const step = await stepFor(webhook, client, references, context);
  const old = recorded.filter(({ scope }) => scope !== client.scope);
  return [step, ...(await endings(old, step.externalId))];
}

async function missingCredential({ spec }: HookRecord, references: References): Promise<string | undefined> {
  const name = providerOf(spec).block.credentialsRef?.name;
  if (name === undefined || (await references.findSecret(name))) return undefined;
  return `Secret "${name}" is gone, so only a server that is running now can delete it. Keep the Secret until the hook is deleted.`;
}

async function stepFor(
  webhook: Webhook,
  client: HookClient,
  references: References,
  context: PlanContext,
): Promise<Step> {
  const target = { url: targetUrl(webhook, context.publicUrl) };
  const wanted = client.wanted(target);
  const location = await locateAndClaim({ webhook, client, target, records: context.records });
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
  if (secret === undefined) checkSecretKept(hook, record, client.place);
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

/** As in a pass, a hook that two resources find goes to the first. */
async function locateAndClaim(search: Search): Promise<Location> {
  const location = await locate(search);
  const id = location.hook?.id;
  if (id === undefined || isShareable(search)) return location;
  if (heldByAnother(search, id)) return locateAndClaim(search);
  search.records.suppose(search.client.scope, id, keyOf(search.webhook));
  return location;
}

/** Empty for one that is yet to be generated, which differs from any on record. */
async function secretOf({ spec, metadata }: Webhook, references: References): Promise<string> {
  if (spec.secretRef) return references.secretKey(spec.secretRef);
  const generated = await references.findSecret(generatedSecretName("Webhook", metadata.name));
  return lookupKey(generated ?? {}, GENERATED_KEY) ?? "";
}
