import { isJsonObject } from "../../core/json.js";
import { KINDS } from "../kinds.js";
import type { Kind } from "../resource.js";
import type { FieldPath } from "./finding.js";
import { type Field, type Schema, visitFields } from "./schema.js";
import type { Manifest } from "./validate-resource.js";

/** A resource or a Secret that a manifest names, in its own namespace. */
export interface DeclaredReference {
  kind: Kind | "Secret";
  name: string;
  /** The one key of a Secret that is read. */
  key?: string;
  path: FieldPath;
}

const KIND_BY_FIELD: Readonly<Record<string, Kind>> = {
  webhook: "Webhook",
  captureToken: "CaptureToken",
  cloneFrom: "CaptureToken",
};

function referenceAt({ schema, value, path }: Field): DeclaredReference | undefined {
  const field = String(path.at(-1));
  const kind = field.endsWith("Ref") ? "Secret" : Object.hasOwn(KIND_BY_FIELD, field) && KIND_BY_FIELD[field];
  if (!kind) return undefined;
  if (isJsonObject(value) && schema.properties?.name) return { kind, ...(value as { name: string }), path };
  // An entry of a map, such as a header, may be named like a reference. Only a resource's name has a pattern.
  return typeof value === "string" && "pattern" in schema ? { kind, name: value, path } : undefined;
}

export function declaredReferences({ kind, spec }: Pick<Manifest, "kind" | "spec">): DeclaredReference[] {
  const references: DeclaredReference[] = [];
  visitFields({ schema: KINDS[kind].spec as Schema, value: spec, path: ["spec"] }, (field) => {
    const reference = referenceAt(field);
    if (reference) references.push(reference);
  });
  return references;
}
