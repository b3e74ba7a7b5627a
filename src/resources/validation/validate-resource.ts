import { stringifyJson } from "../../core/exact-json.js";
import { isJsonObject, type Json } from "../../core/json.js";
import { mayBeEmpty } from "../crd/rewrite-schema.js";
import { LANGUAGE, RULES } from "../fields.js";
import { KIND_NAMES, KINDS } from "../kinds.js";
import { API_VERSION, type Kind, type ResourceOfKind } from "../resource.js";
import type { FieldPath, Finding, Validated } from "./finding.js";
import { identify } from "./identify.js";
import { checkLanguage } from "./language.js";
import { MAX_FINDINGS, MAX_SPEC_BYTES } from "./limits.js";
import { checkMetadata, type DeclaredMetadata, declaredMetadata, metadataSchema } from "./metadata.js";
import { brokenRules } from "./rules.js";
import { type Field, type Schema, visitFields } from "./schema.js";
import { checkStructure } from "./structure.js";

/** A resource as declared: valid, with its defaults filled in. */
export type Manifest = {
  [K in Kind]: { apiVersion: string; kind: K; metadata: DeclaredMetadata; spec: ResourceOfKind<K>["spec"] };
}[Kind];

const SCHEMAS = new Map<string, Schema>(
  Object.values(KINDS).map(({ kind, spec }) => {
    const properties = {
      apiVersion: {},
      kind: {},
      metadata: metadataSchema,
      spec: (mayBeEmpty(spec) ? { ...spec, default: {} } : spec) as Schema,
      status: {},
    };
    return [kind, { type: "object", required: ["metadata", "spec"], additionalProperties: false, properties }];
  }),
);

/** `generic:` with nothing after it is null, which counts as left out. */
function hintAtNulls(message: string, document: unknown, path: FieldPath): string {
  const written = path.reduce((value, part) => (value as Record<string, unknown> | undefined)?.[part], document);
  const empty = Object.entries(isJsonObject(written) ? written : {}).find(
    ([name, value]) => value === null && message.includes(name),
  );
  return empty ? `${message} (${empty[0]} has no value and counts as left out: fill it in, or write {})` : message;
}

/** Rules and expressions, for each part of the spec that is well-formed. */
function checkMeaning(spec: Field, document: unknown, malformed: readonly Finding[]): Finding[] {
  const findings: Finding[] = [];
  visitFields(spec, (field) => {
    const { schema, value, path } = field;
    const rules = schema[RULES];
    if (!rules && !schema[LANGUAGE]) return;
    if (malformed.some((finding) => path.every((part, index) => finding.path[index] === part))) return;
    for (const message of brokenRules(rules ?? [], schema, value)) {
      findings.push({ path, message: hintAtNulls(message, document, path) });
    }
    if (schema[LANGUAGE]) findings.push(...checkLanguage(field));
  });
  return findings;
}

/** Accepts and refuses what the API server would with our CRDs, and also compiles expressions and templates. */
export function validateResource(document: unknown): Validated<Manifest> {
  const identified = identify(document);
  if (identified.findings) return identified;
  const kind = identified.value;
  const schema = SCHEMAS.get(kind);
  if (!schema) {
    const message = `is not one of ${KIND_NAMES.join(", ")} of ${API_VERSION}`;
    return { findings: [{ path: ["kind"], message }] };
  }

  const { value, findings } = checkStructure(schema, document);
  const { spec } = value as { spec?: Json };
  const { metadata } = document as { metadata: unknown };
  // With a full list, a part that has no finding may still be malformed.
  if (spec !== undefined && findings.length < MAX_FINDINGS) {
    const field = { schema: schema.properties?.spec ?? {}, value: spec, path: ["spec"] };
    findings.push(...checkMeaning(field, document, findings));
    if (Buffer.byteLength(stringifyJson(spec)) > MAX_SPEC_BYTES) {
      findings.push({ path: ["spec"], message: `is too large: the limit is ${MAX_SPEC_BYTES / 2 ** 20} MiB` });
    }
  }
  const all = findings.concat(checkMetadata(metadata));
  if (all.length > 0) return { findings: all.slice(0, MAX_FINDINGS) };
  return { value: { apiVersion: API_VERSION, kind, metadata: declaredMetadata(metadata), spec } as Manifest };
}
