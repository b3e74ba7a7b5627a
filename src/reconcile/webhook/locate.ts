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
  const { webhook, client, target, records } = search;
  const record = records.of(webhook).find(({ scope }) => scope === client.scope);
  const annotated = annotatedId(webhook);
  // An annotation that has just changed outranks the record. An old one does not: its hook may have been recreated.
  const known = annotated === record?.annotation ? [record?.id, annotated] : [annotated, record?.id];
  for (const id of new Set(client.fixedId ? [client.fixedId] : known)) {
    if (id === undefined) continue;
    const conflict = heldByAnother(search, id);
    if (conflict) throw conflict;
    const ours = id === record?.id ? record : undefined;
    const hook = await client.get({ id, memo: ours?.memo });
    if (hook) return { hook, record: ours };
  }
  if (client.fixedId) return {};
  return findByLooks(search, record?.id === undefined ? record : undefined, target);
}

async function findByLooks(search: Search, interrupted: HookRecord | undefined, target: HookTarget): Promise<Location> {
  // A create that was cut short used the URL of its time.
  const urls = new Set([interrupted ? interrupted.url : target.url, target.url]);
  let heldElsewhere: Problem | undefined;
  for (const url of urls) {
    for (const hook of await search.client.search({ url })) {
      const conflict = heldByAnother(search, hook.id);
      if (!conflict) return { hook, record: url === interrupted?.url ? interrupted : undefined };
      heldElsewhere = conflict;
    }
  }
  return { heldElsewhere };
}
