import { isDeepStrictEqual } from "node:util";
import { Problem } from "../../core/problem.js";
import type { HookClient, HookTarget, RemoteHook } from "../../providers/manager.js";
import { ANNOTATIONS, keyOf, parseKey, type Webhook } from "../../resources/resource.js";
import type { HookRecord, HookRecords } from "./hook-records.js";

export interface Location {
  hook?: RemoteHook;
  /** What is on record for that very hook. Absent for one that is about to be adopted. */
  record?: HookRecord;
  /** Set when a hook that looked like ours is another resource's. */
  heldElsewhere?: Problem;
}

export interface Search {
  webhook: Webhook;
  client: HookClient;
  target: HookTarget;
  records: HookRecords;
}

/** A hook that is given by its own credential, and of which nothing is managed, can serve several resources. */
export function isShareable({ webhook, client, target }: Omit<Search, "records">): boolean {
  const manages = Object.keys(client.wanted(target)).length > 0 || webhook.spec.deletionPolicy === "Delete";
  return client.fixedId !== undefined && !manages;
}

export function annotatedId(webhook: Webhook): string | undefined {
  return webhook.metadata.annotations?.[ANNOTATIONS.externalId]?.trim() || undefined;
}

/** The Problem to raise if another resource holds the hook. */
export function heldByAnother(search: Search, id: string): Problem | undefined {
  const { webhook, client, records } = search;
  const holder = records.holder(client.scope, id);
  if (holder === undefined || holder === keyOf(webhook) || isShareable(search)) return undefined;
  const { namespace, name } = parseKey(holder);
  const who = namespace === webhook.metadata.namespace ? `Webhook "${name}"` : "a Webhook in another namespace";
  return new Problem(
    "HookHeld",
    `Hook ${id} of ${client.place} belongs to ${who}. Delete that one, or name another hook.`,
  );
}

/** Finds the resource's remote hook: by its id on record or in the annotation, and failing both by its looks. */
export async function locate(search: Search): Promise<Location> {
  const { webhook, client, records } = search;
  const record = records.of(webhook).find(({ scope }) => scope === client.scope);
  const known = [newlyAnnotatedId(search), record?.id];
  for (const id of new Set(client.fixedId ? [client.fixedId] : known)) {
    if (id === undefined) continue;
    const conflict = heldByAnother(search, id);
    if (conflict) throw conflict;
    const ours = id === record?.id ? record : undefined;
    const hook = await client.get({ id, memo: ours?.memo });
    if (hook) return { hook, record: ours };
  }
  if (client.fixedId) return {};
  return findByLooks(search, record?.id === undefined ? record : undefined);
}

/**
 * An annotation outranks the record until it has been acted on. After that its hook may have been recreated, and on
 * another server the same id is somebody else's hook.
 */
function newlyAnnotatedId({ webhook, client, records }: Search): string | undefined {
  const annotated = annotatedId(webhook);
  const actedOn = ({ scope, id, annotation }: HookRecord): boolean =>
    annotation === annotated && (scope === client.scope || id === annotated);
  return records.of(webhook).some(actedOn) ? undefined : annotated;
}

async function findByLooks(search: Search, interrupted: HookRecord | undefined): Promise<Location> {
  const { client, target } = search;
  const isFree = ({ id }: RemoteHook): boolean => !heldByAnother(search, id);
  const changed = interrupted && !isDeepStrictEqual(interrupted.asked, client.wanted(target));
  if (changed) {
    // A create that was cut short has the looks of its time.
    const made = (await client.search({ url: interrupted.url }, interrupted.asked).catch(unlessOutOfReach)).find(
      isFree,
    );
    if (made) return { hook: made, record: interrupted };
  }
  const found = await client.search(target);
  const hook = found.find(isFree);
  if (hook) return { hook, record: changed ? undefined : interrupted };
  return { heldElsewhere: found[0] && heldByAnother(search, found[0].id) };
}

/** A place that the spec has left must not hold it up for good. */
function unlessOutOfReach(error: unknown): RemoteHook[] {
  if (error instanceof Problem && ["NotFound", "Forbidden"].includes(error.reason)) return [];
  throw error;
}
