import type { DesiredState } from "../../origins/origin.js";
import { providerOf } from "../../providers/registry.js";
import type { Webhook } from "../../resources/resource.js";
import { isManaged } from "./connect.js";
import type { HookRecord, HookRecords } from "./hook-records.js";
import { annotatedId } from "./locate.js";

/** `same` is for a record of the very hook that the resource still leads to. */
type Fate = { action: "same" } | { action: "delete" } | { action: "orphan"; why: string };

interface Circumstances {
  state: DesiredState;
  records: HookRecords;
  /** The hook that the resource leads to now. */
  current?: Pick<HookRecord, "id" | "adopted">;
}

/** Whether deleting or moving the resource deletes this hook. */
export function wouldDelete({ spec }: Webhook, hook: Pick<HookRecord, "fixed">): boolean {
  return !spec.suspend && (spec.deletionPolicy ?? (hook.fixed ? "Orphan" : "Delete")) === "Delete";
}

/** What becomes of a recorded hook that the resource no longer leads to. */
export function fateOf(webhook: Webhook, old: HookRecord, circumstances: Circumstances): Fate {
  const { spec, metadata } = webhook;
  const { current } = circumstances;
  const stays = !metadata.deletionTimestamp && providerOf(old.spec).name === providerOf(spec).name;
  // A renamed repository or server gives a new scope to the very same hook. Two that we made only share a number.
  if (stays && old.id !== undefined && old.id === current?.id && (old.adopted || current.adopted)) {
    return { action: "same" };
  }
  // Without credentialsRef the hook is the user's to manage, and it still sends to us.
  if (stays && !isManaged(spec)) return { action: "orphan", why: "the Webhook has no credentialsRef" };
  if (!wouldDelete(webhook, old)) {
    return { action: "orphan", why: spec.suspend ? "the Webhook is suspended" : "deletionPolicy is not Delete" };
  }
  const heir = heirOf(webhook, old, circumstances);
  return heir ? { action: "orphan", why: `Webhook "${heir.metadata.name}" names it` } : { action: "delete" };
}

/** A resource that is waiting to adopt the hook, as after a rename. A new hook would lack the secret of this one. */
function heirOf({ metadata }: Webhook, old: HookRecord, { state, records }: Circumstances): Webhook | undefined {
  if (old.id === undefined) return undefined;
  const waitsForIt = (other: Webhook): boolean =>
    annotatedId(other) === old.id &&
    other.metadata.name !== metadata.name &&
    !other.metadata.deletionTimestamp &&
    isManaged(other.spec) &&
    providerOf(other.spec).name === providerOf(old.spec).name &&
    !records.of(other).some(({ annotation }) => annotation === old.id);
  return state.list("Webhook", metadata.namespace).find(waitsForIt);
}
