import { HINT, RULES } from "../fields.js";
import { KINDS, type KindDefinition } from "../kinds.js";
import { API_VERSION, GROUP } from "../resource.js";
import { metadataSchema } from "../validation/metadata.js";
import type { Schema } from "../validation/schema.js";
import { mayBeEmpty, rewriteSchema, withoutKeywords } from "./rewrite-schema.js";

// The newest draft that every editor reads.
const DRAFT = "http://json-schema.org/draft-07/schema#";

/** A JSON Schema for documents of one kind. */
export function editorSchema(definition: KindDefinition): object {
  return { $schema: DRAFT, ...manifestSchema(definition) };
}

/** A JSON Schema for a file of mixed documents: it checks our kinds, and lets any other pass. */
export function anyKindEditorSchema(): object {
  const definitions = Object.values(KINDS);
  return {
    $schema: DRAFT,
    title: "Hookwright manifest",
    if: {
      type: "object",
      required: ["apiVersion"],
      properties: { apiVersion: { type: "string", pattern: `^${GROUP.replace(".", "\\.")}/` } },
    },
    // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
    then: {
      type: "object",
      required: ["kind"],
      properties: { kind: { enum: definitions.map(({ kind }) => kind) } },
      allOf: definitions.map((definition) => ({
        if: { required: ["kind"], properties: { kind: { const: definition.kind } } },
        // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
        then: manifestSchema(definition),
      })),
    },
  };
}

function manifestSchema({ kind, spec }: KindDefinition): object {
  return {
    title: kind,
    type: "object",
    required: ["apiVersion", "kind", "metadata", ...(mayBeEmpty(spec) ? [] : ["spec"])],
    additionalProperties: false,
    properties: {
      apiVersion: { const: API_VERSION },
      kind: { const: kind },
      metadata: rewriteSchema(metadataSchema, forEditors),
      spec: rewriteSchema(spec, forEditors),
      status: { description: "Written by Hookwright, and ignored in a manifest." },
    },
  };
}

/** Editors cannot evaluate CEL, so a rule is shown as text. */
function forEditors(node: Schema): Schema {
  const rules = (node[RULES] ?? []).map(({ message }) => `\n\nRule: ${message}.`).join("");
  return {
    ...withoutKeywords(node, "x-"),
    ...(node.description && { description: node.description + rules }),
    ...(node[HINT] && { patternErrorMessage: node[HINT] }),
  };
}
