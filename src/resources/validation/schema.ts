import { isJsonObject } from "../../core/json.js";
import type { HINT, LANGUAGE, RULES, Rule } from "../fields.js";
import type { FieldPath } from "./finding.js";

/** The part of JSON Schema that the builders in `fields.ts` produce. */
export interface Schema {
  type?: string;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  required?: string[];
  items?: Schema;
  enum?: string[];
  maxLength?: number;
  minimum?: number;
  maximum?: number;
  description?: string;
  [RULES]?: Rule[];
  [LANGUAGE]?: "cel" | "template";
  [HINT]?: string;
}

/** The schema of an object's member. An unknown field has none, and nor has anything inside a free-form value. */
export function memberSchema(schema: Schema, name: string): Schema | undefined {
  if (schema.properties && Object.hasOwn(schema.properties, name)) return schema.properties[name];
  return typeof schema.additionalProperties === "object" ? schema.additionalProperties : undefined;
}

export interface Field {
  schema: Schema;
  value: unknown;
  path: FieldPath;
}

/** Visits each value that the schema describes, members before their parent. */
export function visitFields(field: Field, visit: (field: Field) => void): void {
  const { schema, value, path } = field;
  if (Array.isArray(value) && schema.items) {
    for (const [index, item] of value.entries()) {
      visitFields({ schema: schema.items, value: item, path: [...path, index] }, visit);
    }
  } else if (isJsonObject(value)) {
    for (const [name, member] of Object.entries(value)) {
      const described = memberSchema(schema, name);
      if (described) visitFields({ schema: described, value: member, path: [...path, name] }, visit);
    }
  }
  visit(field);
}
