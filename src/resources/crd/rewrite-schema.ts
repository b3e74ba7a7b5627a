import { RULES } from "../fields.js";
import type { Schema } from "../validation/schema.js";

/** A copy in which `rewrite` has been applied to every node, the innermost first. */
export function rewriteSchema(schema: object, rewrite: (node: Schema) => Schema): Schema {
  const node: Schema = { ...schema };
  const { properties, items, additionalProperties: values } = node;
  if (properties) {
    const fields = Object.entries(properties).map(([name, field]) => [name, rewriteSchema(field, rewrite)]);
    node.properties = Object.fromEntries(fields);
  }
  if (items) node.items = rewriteSchema(items, rewrite);
  if (typeof values === "object") node.additionalProperties = rewriteSchema(values, rewrite);
  return rewrite(node);
}

export function withoutKeywords(node: Schema, prefix: string): Schema {
  return Object.fromEntries(Object.entries(node).filter(([keyword]) => !keyword.startsWith(prefix)));
}

/** A spec with nothing to require, as a CaptureToken's, may be left out. */
export function mayBeEmpty(spec: Schema): boolean {
  return !spec.required && !spec[RULES];
}
