import { Ajv, type ValidateFunction } from "ajv";
import { isJsonObject } from "../../core/json.js";
import { explain } from "./explain.js";
import type { Finding } from "./finding.js";
import { memberSchema, type Schema } from "./schema.js";

let ajv: Ajv | undefined;

// Ajv keeps what it compiled for each schema object, so a kind that no manifest uses costs nothing.
function validatorOf(schema: Schema): ValidateFunction {
  ajv ??= new Ajv({
    allErrors: true,
    verbose: true,
    useDefaults: true,
    coerceTypes: false,
    strict: false,
    meta: false,
    validateSchema: false,
    messages: false,
    code: { optimize: false },
  });
  return ajv.compile(schema);
}

/** A copy for ajv to fill in, without the null fields that the API server drops before it validates. */
function prepared(schema: Schema | undefined, value: unknown): unknown {
  if (!schema) return value;
  // Still too long, but short enough that no pattern can take long over it.
  if (typeof value === "string" && schema.maxLength) return value.slice(0, 2 * schema.maxLength + 1);
  if (Array.isArray(value)) return value.map((item) => prepared(schema.items, item));
  if (!isJsonObject(value)) return value;
  const kept = Object.entries(value).filter(
    ([name, member]) => (member ?? null) !== null || !memberSchema(schema, name),
  );
  return Object.fromEntries(kept.map(([name, member]) => [name, prepared(memberSchema(schema, name), member)]));
}

/** Checks types, bounds and field names. `value` is a copy of the document with the defaults filled in. */
export function checkStructure(schema: Schema, document: unknown): { value: unknown; findings: Finding[] } {
  const value = prepared(schema, document);
  const validate = validatorOf(schema);
  if (validate(value)) return { value, findings: [] };
  return { value, findings: explain(validate.errors ?? [], schema, value) };
}
