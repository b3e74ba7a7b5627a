import type * as Type from "typebox/type";
import { DURATION_HINT, DURATION_PATTERN } from "../core/duration.js";
import type { Json } from "../core/json.js";
import { MAX_SOURCE_LENGTH } from "../expressions/limits.js";

// Builders that keep every schema valid as a CRD: typed, bounded, described, and with no unions. They take only
// their types from TypeBox: to load it would cost every command a tenth of a second, and the server 10 MB.

/** A CEL rule over `self`. The API server and `hookwright validate` both evaluate it. */
export interface Rule {
  rule: string;
  message: string;
}

export const RULES = "x-kubernetes-validations";
/** Marks a field that holds `cel` or a `template`, which only Hookwright can check. */
export const LANGUAGE = "x-hookwright-language";
/** What to write instead, for a value that fails the field's pattern. */
export const HINT = "x-hookwright-hint";

type Options = Record<string, unknown>;

const optionalFields = new WeakSet<object>();

export function schemaOf<Schema extends Type.TSchema>(keywords: Options): Schema {
  return keywords as Schema;
}

export function optional<Schema extends Type.TSchema>(schema: Schema): Type.TOptional<Schema> {
  const copy = schemaOf<Type.TOptional<Schema>>({ ...(schema as Options) });
  optionalFields.add(copy);
  return copy;
}

/** A field with a default may be left out of a manifest, and is always there once validated. */
export function object<Properties extends Type.TProperties>(
  description: string,
  properties: Properties,
  options: Options & { rules?: Rule[] } = {},
): Type.TObject<Properties> {
  const { rules, ...rest } = options;
  const required = Object.entries(properties)
    .filter(([, field]) => !optionalFields.has(field) && !("default" in field))
    .map(([name]) => name);
  return schemaOf({
    type: "object",
    ...(required.length > 0 && { required }),
    properties,
    description,
    additionalProperties: false,
    ...rest,
    ...(rules && { [RULES]: rules }),
  });
}

export function text(description: string, maxLength: number, options: Options = {}): Type.TString {
  return schemaOf({ type: "string", description, minLength: 1, maxLength, ...options });
}

export function flag(description: string, options: Options = {}): Type.TBoolean {
  return schemaOf({ type: "boolean", description, ...options });
}

export function integer(
  description: string,
  [minimum, maximum]: [number, number],
  options: Options = {},
): Type.TInteger {
  return schemaOf({ type: "integer", description, minimum, maximum, ...options });
}

export function choice<const Value extends string>(
  description: string,
  values: readonly Value[],
  options: { default?: NoInfer<Value> } = {},
): Type.TUnsafe<Value> {
  const maxLength = Math.max(...values.map((value) => value.length));
  return schemaOf({ type: "string", description, enum: values, maxLength, ...options });
}

export function list<Item extends Type.TSchema>(
  description: string,
  item: Item,
  options: Options & { maxItems: number },
): Type.TArray<Item> {
  return schemaOf({ type: "array", items: item, description, ...options });
}

export function map<Value extends Type.TSchema>(
  description: string,
  value: Value,
  options: Options & { maxProperties: number },
): Type.TUnsafe<Record<string, Type.Static<Value>>> {
  return schemaOf({ type: "object", description, additionalProperties: value, ...options });
}

/** Any YAML value, kept as written. */
export function anyValue<Value = Json>(description: string, options: Options = {}): Type.TUnsafe<Value> {
  return schemaOf({ description, "x-kubernetes-preserve-unknown-fields": true, ...options });
}

export function duration(
  description: string,
  options: { default?: string; min?: string; max?: string } = {},
): Type.TString {
  const { min, max, ...rest } = options;
  // CEL's duration() has no days. Every bound is under an hour, so days need no arithmetic.
  const within = (test: string): string => `!self.contains('d') && duration(self) ${test}`;
  const rules: Rule[] = [];
  if (min) {
    const rule = `self.matches('[1-9][0-9]*[dh]') || (${within(`>= duration('${min}')`)})`;
    rules.push({ rule, message: `must be at least ${min}` });
  }
  if (max) rules.push({ rule: within(`<= duration('${max}')`), message: `must be at most ${max}` });
  return text(description, 24, {
    pattern: DURATION_PATTERN,
    [HINT]: DURATION_HINT,
    ...(rules.length > 0 && { [RULES]: rules }),
    ...rest,
  });
}

export function expression(description: string): Type.TString {
  return text(description, MAX_SOURCE_LENGTH, { [LANGUAGE]: "cel" });
}

export function textTemplate(description: string, maxLength: number): Type.TString {
  return text(description, maxLength, { [LANGUAGE]: "template" });
}

export function httpUrl(description: string): Type.TString {
  return text(description, 2000, {
    pattern: "^https?://[^ \\t\\r\\n/?#]+[^ \\t\\r\\n]*$",
    [HINT]: "write a full URL that starts with http:// or https://",
  });
}

export const HEADER_NAME_PATTERN = "^[A-Za-z0-9!#$%&*+.^_|~-]+$";

export function headerName(description: string): Type.TString {
  return text(description, 128, { pattern: HEADER_NAME_PATTERN, [HINT]: "write a header name, such as X-Signature" });
}

export function resourceName(description: string): Type.TString {
  return text(description, 253, {
    pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$",
    [HINT]: "use lower-case letters, digits, '-' and '.', and start and end with a letter or digit",
  });
}

const secretName = resourceName("The name of a Secret in this namespace.");

export function secretRef(description: string): Type.TObject<{ name: Type.TString }> {
  return object(description, { name: secretName });
}

export function secretKeyRef(description: string): Type.TObject<{ name: Type.TString; key: Type.TString }> {
  const key = text("A key of that Secret.", 253, {
    pattern: "^[-._a-zA-Z0-9]+$",
    [HINT]: "use letters, digits, '-', '_' and '.'",
  });
  return object(description, { name: secretName, key });
}

function countOf(fields: readonly string[]): string {
  return fields.map((field) => `(has(self.${field}) ? 1 : 0)`).join(" + ");
}

export function exactlyOneOf(...fields: string[]): Rule {
  return { rule: `${countOf(fields)} == 1`, message: `set exactly one of ${fields.join(", ")}` };
}

export function atMostOneOf(...fields: string[]): Rule {
  return { rule: `${countOf(fields)} <= 1`, message: `set at most one of ${fields.join(", ")}` };
}

export function needs(field: string, other: string): Rule {
  return { rule: `!has(self.${field}) || has(self.${other})`, message: `${field} needs ${other}` };
}
