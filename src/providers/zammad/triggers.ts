import { isDeepStrictEqual } from "node:util";
import { isJsonObject, type Json, type JsonObject, textAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import { sha256 } from "../../core/secure-compare.js";
import type { ZammadBlock } from "../../resources/blocks/zammad.js";
import type { Row, ZammadApi } from "./api.js";

type DeclaredTrigger = NonNullable<ZammadBlock["triggers"]>[number];

const ACTION = "notification.webhook";

const nameOf = (row: Row): string => textAt(row.values, "name") ?? "";
const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/**
 * Marks a trigger as ours where no record does: after a crash, or in a run with no data folder. It holds for one name
 * only, since a trigger that somebody clones in Zammad has the note too.
 */
function noteFor(webhookId: string, name: string): string {
  return `Managed by Hookwright for webhook ${webhookId} (${sha256(name.toLowerCase()).slice(0, 8)}).`;
}

/** The webhook that Hookwright made the trigger for. */
function madeFor(row: Row): string | undefined {
  const note = textAt(row.values, "note");
  const id = /\d+/.exec(note ?? "")?.[0];
  return id !== undefined && note === noteFor(id, nameOf(row)) ? id : undefined;
}

function actionsOf({ values }: Row): JsonObject {
  return isJsonObject(values.perform) ? values.perform : {};
}

/** An id may be a string, a number or, in the newest releases, a list. */
function webhooksCalledBy(row: Row): string[] {
  const action = actionsOf(row)[ACTION];
  const ids = isJsonObject(action) ? action.webhook_id : undefined;
  return [ids ?? []].flat().map(String);
}

export function calls(row: Row, webhookId: string): boolean {
  return webhooksCalledBy(row).includes(webhookId);
}

/** The trigger's actions, calling these webhooks. Its other actions stay. */
function performing(row: Row | undefined, ids: string[]): JsonObject {
  const { [ACTION]: _replaced, ...others } = row ? actionsOf(row) : {};
  const [first, ...more] = ids.map(Number);
  return first === undefined
    ? others
    : { ...others, [ACTION]: { webhook_id: more.length > 0 ? [first, ...more] : first } };
}

export function toDeclared(row: Row): DeclaredTrigger {
  const { values } = row;
  return {
    name: nameOf(row),
    condition: isJsonObject(values.condition) ? values.condition : {},
    activator: values.activator === "time" ? "time" : "action",
    mode: values.execution_condition_mode === "always" ? "always" : "selective",
    active: values.active !== false,
  };
}

export function wantedTriggers(declared: readonly DeclaredTrigger[]): JsonObject {
  const twice = declared.find(({ name }, index) => declared.findIndex((other) => sameName(other.name, name)) < index);
  if (twice)
    throw new Problem("InvalidSpec", `zammad.triggers has "${twice.name}" twice. Rename one.`, { terminal: true });
  return Object.fromEntries(declared.map(({ name, ...settings }) => [name, { ...settings, callsWebhook: true }]));
}

/** The triggers of one webhook, among all that Zammad has. */
export class TriggerSet {
  readonly #all: Row[];
  readonly #webhookId: string;
  readonly #declared: readonly DeclaredTrigger[];
  /** Those on record, those marked as ours, and declared ones that already call the webhook. No other is touched. */
  #ours: Row[];

  constructor(all: Row[], webhookId: string, declared: readonly DeclaredTrigger[], recordedIds: readonly Json[]) {
    this.#all = all;
    this.#webhookId = webhookId;
    this.#declared = declared;
    const isDeclared = (row: Row): boolean => declared.some(({ name }) => sameName(name, nameOf(row)));
    this.#ours = all.filter(
      (row) => recordedIds.includes(row.id) || madeFor(row) === webhookId || (isDeclared(row) && calls(row, webhookId)),
    );
  }

  get ids(): string[] {
    return this.#ours.map(({ id }) => id).sort();
  }

  get fields(): JsonObject {
    return Object.fromEntries(this.#ours.map((row) => [nameOf(row), this.#fieldsOf(row)]));
  }

  /** Names of the triggers that call the webhook and are somebody else's. */
  get foreignCallers(): string[] {
    return this.#all.filter((row) => calls(row, this.#webhookId) && !this.#ours.includes(row)).map(nameOf);
  }

  /** New ones come first, so that a renamed trigger misses no ticket. */
  async align(api: ZammadApi): Promise<void> {
    const wanted = wantedTriggers(this.#declared);
    const kept: Row[] = [];
    for (const trigger of this.#declared) {
      const row = this.#ours.find((candidate) => sameName(nameOf(candidate), trigger.name));
      const current =
        row && nameOf(row) === trigger.name && isDeepStrictEqual(this.#fieldsOf(row), wanted[trigger.name]);
      kept.push(row && current ? row : await this.#save(api, trigger, row));
    }
    this.#ours = this.#ours.filter((row) => !kept.some(({ id }) => id === row.id));
    await this.remove(api);
    this.#ours = kept;
  }

  /** A trigger that also does something else only stops calling the webhook. */
  async remove(api: ZammadApi): Promise<void> {
    for (const row of this.#ours) {
      const perform = performing(
        row,
        webhooksCalledBy(row).filter((id) => id !== this.#webhookId),
      );
      if (Object.keys(perform).length === 0) await api.delete("trigger", row.id);
      else
        await api.save("trigger", row.id, {
          perform,
          ...(madeFor(row) === this.#webhookId && { note: "" }),
        });
    }
  }

  #fieldsOf(row: Row): JsonObject {
    const { name: _name, ...settings } = toDeclared(row);
    return { ...settings, callsWebhook: calls(row, this.#webhookId) };
  }

  #save(api: ZammadApi, trigger: DeclaredTrigger, existing: Row | undefined): Promise<Row> {
    const row = existing ?? this.#abandoned(trigger.name);
    const called = existing ? webhooksCalledBy(existing) : [];
    // Only the newest releases take a list, so a single id is replaced.
    const others = called.length > 1 ? called.filter((id) => id !== this.#webhookId) : [];
    return api.save("trigger", row?.id, {
      name: trigger.name,
      condition: trigger.condition,
      activator: trigger.activator,
      execution_condition_mode: trigger.mode,
      active: trigger.active,
      perform: performing(row, [...others, this.#webhookId]),
      ...(!existing && { note: noteFor(this.#webhookId, trigger.name) }),
    });
  }

  /** Names are unique in Zammad. A taken one is ours again only if we made it and it calls no webhook any more. */
  #abandoned(name: string): Row | undefined {
    const taken = this.#all.find((row) => sameName(nameOf(row), name));
    if (!taken) return undefined;
    if (madeFor(taken) !== undefined && webhooksCalledBy(taken).length === 0) return taken;
    const message = `Zammad already has a trigger "${nameOf(taken)}", which does not call this webhook. Rename one of the two.`;
    throw new Problem("TriggerNameTaken", message);
  }
}
