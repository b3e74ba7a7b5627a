import type { ErrorObject } from "ajv";
import { isJsonObject } from "../../core/json.js";
import { plural } from "../../core/text.js";
import { HINT } from "../fields.js";
import { didYouMean, nearest } from "./did-you-mean.js";
import { type FieldPath, type Finding, quoted } from "./finding.js";
import { MAX_FINDINGS } from "./limits.js";
import type { Schema } from "./schema.js";
import { explainUnknownField } from "./unknown-field.js";

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text",
  integer: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a map of fields",
};

function pathOf(pointer: string, root: unknown): FieldPath {
  let value = root;
  return pointer
    .split("/")
    .slice(1)
    .map((escaped) => {
      const name = escaped.replaceAll("~1", "/").replaceAll("~0", "~");
      const part = Array.isArray(value) ? Number(name) : name;
      value = (value as Record<string, unknown>)[name];
      return part;
    });
}

function notText(schema: Schema, value: unknown): string {
  if (typeof value === "boolean") {
    return "must be text, but YAML reads an unquoted yes, no, y, n, on, off, true or false as a boolean: quote it";
  }
  if (typeof value === "object") return `must be text, not ${Array.isArray(value) ? "a list" : "a map"}`;
  // Quotes alone would not make a duration of `30`.
  const { pattern } = schema as { pattern?: string };
  const quotesMend = !pattern || new RegExp(pattern).test(String(value).slice(0, 100));
  return `must be text, but YAML reads this as a number: ${(!quotesMend && schema[HINT]) || "quote it"}`;
}

function wrongType(schema: Schema, value: unknown): string {
  const expected = `must be ${TYPE_NAMES[schema.type ?? ""]}`;
  if (value === null) return `${expected}, but is empty: give it a value or remove it`;
  if (schema.type === "string") return notText(schema, value);
  if (schema.type === "array") return `${expected}: put it in [brackets], or start each item with "- "`;
  if (schema.type === "object") {
    const fields = schema.required?.map((name) => `${name}: ...`).join(", ");
    const example = fields ? `, such as {${fields}}` : ', each written "name: value"';
    return `${expected}${example}${Array.isArray(value) ? ", not a list" : ""}`;
  }
  if (typeof value === "bigint" && schema.type === "integer") return outOfRange(schema);
  return typeof value === "string" ? `${expected}, without quotes` : expected;
}

function outOfRange({ minimum, maximum }: Schema): string {
  return `must be from ${minimum} to ${maximum}`;
}

function messageFor({ keyword, params, data }: ErrorObject, schema: Schema): string {
  const limit = Number(params.limit);
  switch (keyword) {
    case "type":
      return wrongType(schema, data);
    case "enum":
      return `must be one of ${schema.enum?.join(", ")}${didYouMean(String(data), schema.enum ?? [])}`;
    case "pattern":
      return `is not valid: ${schema[HINT] ?? `it must match ${params.pattern}`}`;
    case "minLength":
      return "is empty: give it a value or remove it";
    case "maxLength":
      return `is too long: the limit is ${plural(limit, "character")}`;
    case "minItems":
      return `needs at least ${plural(limit, "item")}`;
    case "maxItems":
    case "maxProperties":
      return `has too many entries: the limit is ${limit}`;
    case "minimum":
    case "maximum":
      return outOfRange(schema);
    default:
      return `does not meet the schema's ${keyword}`;
  }
}

/** Whether a misspelling of the field stands beside it, and is reported in its place. */
function misspelled(field: string, { properties = {} }: Schema, parent: unknown): boolean {
  const unknown = Object.keys(isJsonObject(parent) ? parent : {}).filter((name) => !Object.hasOwn(properties, name));
  return unknown.slice(0, MAX_FINDINGS).some((name) => nearest(name, Object.keys(properties)) === field);
}

function findingFor(error: ErrorObject, path: FieldPath, root: Schema): Finding | undefined {
  const schema = error.parentSchema as Schema;
  if (error.keyword === "additionalProperties") {
    const name = String(error.params.additionalProperty);
    return { path: [...path, name], message: explainUnknownField(name, { path, schema }, root) };
  }
  if (error.keyword !== "required") return { path, message: messageFor(error, schema) };
  const name = String(error.params.missingProperty);
  if (misspelled(name, schema, error.data)) return undefined;
  return { path: [...path, name], message: `missing field ${quoted(name)}: add it` };
}

// A value of the wrong type also fails its enum, and one outside the enum may also be too long.
const TELLING_FIRST = ["enum", "type"];

/** Ajv's errors in a user's words, one for each field. */
export function explain(errors: readonly ErrorObject[], root: Schema, document: unknown): Finding[] {
  const chosen = new Map<string, ErrorObject>();
  for (const error of errors) {
    const field = `${error.instancePath} ${error.params.additionalProperty ?? error.params.missingProperty ?? ""}`;
    const earlier = chosen.get(field);
    if (!earlier && chosen.size === MAX_FINDINGS) break;
    if (!earlier || TELLING_FIRST.indexOf(error.keyword) > TELLING_FIRST.indexOf(earlier.keyword)) {
      chosen.set(field, error);
    }
  }
  return [...chosen.values()].flatMap((error) => findingFor(error, pathOf(error.instancePath, document), root) ?? []);
}
