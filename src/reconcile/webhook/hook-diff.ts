import { isDeepStrictEqual } from "node:util";
import { Problem } from "../../core/problem.js";
import { MASK } from "../../core/redact.js";
import { sha256 } from "../../core/secure-compare.js";
import type { FieldChange, HookFields, RemoteHook } from "../../providers/manager.js";
import { providerOf } from "../../providers/registry.js";
import type { Webhook } from "../../resources/resource.js";
import type { HookRecord } from "./hook-records.js";
import type { Location } from "./locate.js";

export const SECRET_FIELD = "secret";

interface HookDiff {
  changes: FieldChange[];
  /** What may differ, but cannot be read back and is not on record. */
  unknown: FieldChange[];
}

export function secretDigest(webhook: Webhook, secret: string): string {
  return sha256(`${webhook.metadata.uid} ${secret}`);
}

/**
 * Whether the hook's secret is Hookwright's to set. It is not where a hook was adopted, points elsewhere and has no
 * `secretRef`: its receiver knows a secret that we do not. With no store, a generated secret would be forgotten, so it
 * never replaces that of a hook that exists.
 */
export function managesSecret(webhook: Webhook, { hook, record }: Location, stateless: boolean): boolean {
  const { provider, receives } = providerOf(webhook.spec);
  if (!provider.receiver) return false;
  if (webhook.spec.secretRef || !hook) return true;
  const written = record?.secretDigest !== undefined;
  return receives ? written || !stateless : written && !record.adopted;
}

/** For a hook whose secret is not ours: throws from an update that cost it that secret until it has one again. */
export function checkSecretKept(hook: RemoteHook, record: HookRecord | undefined, place: string): void {
  if (!record?.secretAtRisk || hook.hasSecret !== false) return;
  const message = `Hook ${hook.id} of ${place} lost its secret in an update, and sends unsigned. Hookwright does not know that secret: set it at the provider again, or put it in a Secret and name that in secretRef.`;
  throw new Problem("SecretLost", message, { terminal: true });
}

/** `digest` is of the secret that the hook should have, if that is managed. No change ever holds the secret itself. */
export function diffHook(
  wanted: HookFields,
  hook: RemoteHook,
  record: HookRecord | undefined,
  digest?: string,
): HookDiff {
  const diff: HookDiff = { changes: [], unknown: [] };
  for (const [field, to] of Object.entries(wanted)) {
    const from = hook.fields[field];
    if (hook.unknown?.includes(field)) diff.unknown.push({ field, from, to });
    else if (!isDeepStrictEqual(from, to)) diff.changes.push({ field, from, to });
  }
  if (digest === undefined) return diff;
  const change = { field: SECRET_FIELD, from: MASK, to: MASK };
  if (hook.hasSecret === false) diff.changes.push({ ...change, from: undefined });
  else if (record?.secretDigest === undefined) diff.unknown.push(change);
  else if (record.secretDigest !== digest) diff.changes.push(change);
  return diff;
}
