import { isDeepStrictEqual } from "node:util";
import { stringifyJson } from "../../core/exact-json.js";
import { isJsonObject, type Json } from "../../core/json.js";
import { MASK } from "../../core/redact.js";
import { printable, truncate } from "../../core/text.js";
import type { FieldChange } from "../../providers/manager.js";
import type { PlannedStep } from "../../reconcile/webhook/plan.js";
import type { Paint, Style } from "../colour.js";

const LONGEST_VALUE = 400;

const MARKS: Record<PlannedStep["action"], [mark: string, style: Style]> = {
  create: ["+", "green"],
  update: ["~", "yellow"],
  delete: ["-", "red"],
  orphan: ["-", "dim"],
  error: ["!", "red"],
  none: ["=", "dim"],
};

function show(value: Json): string {
  return value === MASK ? "(secret)" : truncate(stringifyJson(value), LONGEST_VALUE);
}

/** Objects are opened up, so that a line shows only what differs. */
function leavesOf(change: FieldChange): FieldChange[] {
  const { field, from = {}, to = {} } = change;
  if (!isJsonObject(from) || !isJsonObject(to)) return [change];
  const member = (object: typeof from, key: string): Json | undefined =>
    Object.hasOwn(object, key) ? object[key] : undefined;
  return [...new Set([...Object.keys(from), ...Object.keys(to)])]
    .map((key) => ({ field: `${field}.${key}`, from: member(from, key), to: member(to, key) }))
    .filter((inner) => !isDeepStrictEqual(inner.from, inner.to))
    .flatMap(leavesOf);
}

function changeLine({ field, from, to }: FieldChange, paint: Paint): string {
  const line = (style: Style, text: string): string => `    ${paint(style, printable(text))}`;
  if (from === undefined || from === null) return line("green", `+ ${field}: ${show(to ?? null)}`);
  if (to === undefined || to === null) return line("red", `- ${field}: ${show(from)}`);
  return line("yellow", `~ ${field}: ${show(from)} -> ${show(to)}`);
}

function stepLines(step: PlannedStep, paint: Paint): string[] {
  const [mark, style] = MARKS[step.action];
  const hook = step.externalId ? `hook ${step.externalId} of ${step.place}` : `a hook in ${step.place}`;
  const headings = { error: step.error, orphan: `stop managing ${hook}`, none: `${hook} shows no change` };
  const heading = step.action in headings ? headings[step.action as keyof typeof headings] : `${step.action} ${hook}`;
  return [
    `${paint(style, mark)} ${paint("bold", `Webhook ${step.namespace}/${step.name}`)}: ${printable(heading ?? "")}`,
    ...step.changes.flatMap(leavesOf).map((change) => changeLine(change, paint)),
    ...step.unknown.map((field) => `    ${paint("dim", `? ${field}: cannot be read back`)}`),
    ...(step.warning ? [`    ${paint("yellow", printable(`! ${step.warning}`))}`] : []),
    "",
  ];
}

export function countActions(steps: PlannedStep[]): Record<PlannedStep["action"], number> {
  const counts = { create: 0, update: 0, delete: 0, orphan: 0, error: 0, none: 0 };
  for (const { action } of steps) counts[action] += 1;
  return counts;
}

export function formatPlan(steps: PlannedStep[], notes: string[], paint: Paint): string {
  const counts = countActions(steps);
  const changes = `Plan: ${counts.create} to create, ${counts.update} to update, ${counts.delete} to delete, ${counts.none} unchanged.`;
  const settled = counts.create + counts.update + counts.delete + counts.error === 0;
  const failed = counts.error > 0 ? ` ${counts.error} could not be planned.` : "";
  return [
    ...steps
      .filter(({ action, unknown }) => action !== "none" || unknown.length > 0)
      .flatMap((step) => stepLines(step, paint)),
    paint("bold", settled ? `No changes. ${counts.none} as declared.` : changes + failed),
    ...notes.map((note) => paint("dim", note)),
    "",
  ].join("\n");
}
