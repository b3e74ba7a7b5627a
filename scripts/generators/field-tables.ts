import { readFileSync } from "node:fs";
import { RULES } from "../../src/resources/fields.js";
import { KINDS, type KindDefinition } from "../../src/resources/kinds.js";
import type { Schema } from "../../src/resources/validation/schema.js";
import type { Generator } from "../generate.js";

/** A region lists the fields below its path, but for those that another region of the page lists. */
const REGION = /(<!-- fields: ([\w.]+) -->\n)[\s\S]*?(<!-- end of fields -->)/g;

type Field = Schema & { default?: unknown; maxItems?: number; maxProperties?: number; format?: string };

const code = (value: unknown): string => `\`${Array.isArray(value) ? `[${value.join(", ")}]` : value}\``;

function isSecretReference(path: string): boolean {
  return path.endsWith("Ref");
}

function typeOf(field: Field, path: string): string {
  if (isSecretReference(path)) return code(`{${Object.keys(field.properties ?? {}).join(", ")}}`);
  if (field.enum) return field.enum.map(code).join(", ");
  if (field.items) return `list of ${field.items.enum ? typeOf(field.items, "") : `${field.items.type}s`}`;
  if (typeof field.additionalProperties === "object") return `map of ${field.additionalProperties.type}s`;
  if (field.minimum !== undefined) return `${field.minimum} to ${field.maximum}`;
  return field.format === "date-time" ? "time" : (field.type ?? "any");
}

function rulesOf(field: Field): string[] {
  const most = field.maxItems ?? field.maxProperties;
  const rules = [...(field[RULES] ?? []), ...(field.items?.[RULES] ?? [])].map(({ message }) => message);
  return most === undefined ? rules : [`at most ${most}`, ...rules];
}

function defaultOf(field: Field, required: boolean): string {
  if (required) return "required";
  return field.default === undefined || field.type === "object" ? "" : code(field.default);
}

/** A row for each field below `parent`: its name, type, default and meaning. */
function rowsOf(parent: Field, prefix: string, listedElsewhere: (path: string) => boolean): string[][] {
  return Object.entries(parent.properties ?? {}).flatMap(([name, field]) => {
    const path = prefix + name;
    const required = parent.required?.includes(name) ?? false;
    const rules = listedElsewhere(path) ? [] : rulesOf(field);
    const meaning = `${field.description}${rules.length > 0 ? ` (${rules.join("; ")})` : ""}`;
    const row = [code(path), typeOf(field, path), defaultOf(field, required), meaning];
    if (listedElsewhere(path) || isSecretReference(path)) return [row];
    return [row, ...rowsOf(field.items ?? field, `${path}${field.items ? "[]" : ""}.`, listedElsewhere)];
  });
}

function tableOf(definition: KindDefinition, path: string, regions: ReadonlySet<string>): string {
  const root: Field = { properties: { spec: definition.spec, status: definition.status } };
  const parent = path.split(".").reduce<Field | undefined>((field, name) => field?.properties?.[name], root);
  if (!parent) throw new Error(`${definition.kind} has no field ${path}`);
  const rows = [
    ["Field", "Type", "Default", "Meaning"],

    ...rowsOf(parent, "", (below) => regions.has(`${path}.${below}`)),
  ];
  const shown = path === "status" ? rows.map((row) => row.toSpliced(2, 1)) : rows;
  const lines = shown.map((row) => `| ${row.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |\n`);
  const table = lines.toSpliced(1, 0, `|${"---|".repeat(shown[0]?.length ?? 0)}\n`).join("");
  const rules = rulesOf(parent).join("; ");
  return rules ? `${table}\nRules: ${rules}.\n` : table;
}

export const generate: Generator = () =>
  Object.fromEntries(
    Object.values(KINDS).map((definition) => {
      const file = `docs/kinds/${definition.kind.toLowerCase()}.md`;
      const page = readFileSync(file, "utf8");
      const regions = new Set([...page.matchAll(REGION)].map(([, , path = ""]) => path));
      const fill = (_region: string, start: string, path: string, end: string): string =>
        `${start}\n${tableOf(definition, path, regions)}\n${end}`;
      return [file, page.replace(REGION, fill)];
    }),
  );
