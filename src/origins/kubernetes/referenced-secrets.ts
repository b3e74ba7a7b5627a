import type { TSchema } from "typebox/type";
import { isJsonObject, type Json, textAt } from "../../core/json.js";
import { KINDS } from "../../resources/kinds.js";
import { type Resource, type ResourceKey, resourceKey } from "../../resources/resource.js";

/** The Secrets that a resource's `...Ref` fields name. */
export function referencedSecrets({ kind, metadata, spec }: Resource): ResourceKey[] {
  return namesIn(KINDS[kind].spec, spec as Json).map((name) => resourceKey("Secret", metadata.namespace, name));
}

// Led by the schema, so that a key of a template or a header is never taken for a reference.
function namesIn(schema: TSchema, value: Json | undefined): string[] {
  const { properties, items } = schema as { properties?: Record<string, TSchema>; items?: TSchema };
  if (items && Array.isArray(value)) return value.flatMap((item) => namesIn(items, item));
  if (!properties || !isJsonObject(value)) return [];
  return Object.entries(properties).flatMap(([field, fieldSchema]) =>
    field.endsWith("Ref") ? (textAt(value[field], "name") ?? []) : namesIn(fieldSchema, value[field]),
  );
}
