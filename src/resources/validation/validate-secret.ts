import { isJsonObject, type JsonObject } from "../../core/json.js";
import type { SecretData } from "../resource.js";
import type { Finding, Validated } from "./finding.js";
import { MAX_FINDINGS, MAX_SECRET_BYTES } from "./limits.js";
import { checkMetadata, declaredMetadata, metadataSchema } from "./metadata.js";
import type { Schema } from "./schema.js";
import { checkStructure } from "./structure.js";

export interface SecretDocument {
  namespace: string;
  name: string;
  data: SecretData;
}

const values: Schema = { type: "object", additionalProperties: { type: "string" } };

const schema: Schema = {
  type: "object",
  required: ["metadata"],
  additionalProperties: false,
  properties: {
    apiVersion: {},
    kind: {},
    metadata: metadataSchema,
    type: { type: "string" },
    immutable: { type: "boolean" },
    data: values,
    stringData: values,
  },
};

const KEY = /^(?!\.$|\.\.)[-._a-zA-Z0-9]{1,253}$/;

function entriesOf(document: JsonObject, field: string): [string, unknown][] {
  const map = document[field];
  return isJsonObject(map) ? Object.entries(map) : [];
}

/** A slip such as `{token:abc}` or `{token: ab,cd}` turns a value, or a part of one, into a key with no value. */
function checkKeys(document: JsonObject): Finding[] {
  const fix = 'write each entry as key: "value", with a space after the colon and quotes round the value';
  const strayField = Object.entries(document).some(
    ([name, value]) => !Object.hasOwn(schema.properties ?? {}, name) && (value === null || !KEY.test(name)),
  );
  if (strayField) return [{ path: [], message: `has an entry that is no field of a Secret: ${fix}` }];
  return ["data", "stringData"]
    .filter((field) => entriesOf(document, field).some(([key]) => !KEY.test(key)))
    .map((field) => ({ path: [field], message: `a key may hold only letters, digits, '-', '_' and '.': ${fix}` }));
}

/** Padded base64, in which line breaks are ignored, as Kubernetes reads it. */
function decodeBase64(text: string): string | undefined {
  const joined = text.replace(/[\r\n]/g, "");
  const valid = joined.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(joined);
  return valid ? Buffer.from(joined, "base64").toString() : undefined;
}

/** Reads a `kind: Secret` document. A key of `stringData` wins over the same key of `data`. */
export function validateSecret(document: JsonObject): Validated<SecretDocument> {
  if ("sops" in document) {
    return { findings: [{ path: ["sops"], message: "this Secret is encrypted: decrypt it first, with sops -d" }] };
  }
  const keyFindings = checkKeys(document);
  if (keyFindings.length > 0) return { findings: keyFindings };
  const findings = checkStructure(schema, document).findings.concat(checkMetadata(document.metadata));
  if (findings.length > 0) return { findings: findings.slice(0, MAX_FINDINGS) };

  const data = new Map<string, string>();
  for (const [key, encoded] of entriesOf(document, "data")) {
    const decoded = decodeBase64(String(encoded ?? ""));
    if (decoded !== undefined) data.set(key, decoded);
    else findings.push({ path: ["data", key], message: "is not base64: encode it, or move it to stringData" });
  }
  for (const [key, text] of entriesOf(document, "stringData")) data.set(key, String(text ?? ""));
  if ([...data.values()].reduce((sum, text) => sum + Buffer.byteLength(text), 0) > MAX_SECRET_BYTES) {
    findings.push({ path: [], message: `this Secret is too large: the limit is ${MAX_SECRET_BYTES / 2 ** 20} MiB` });
  }
  if (findings.length > 0) return { findings: findings.slice(0, MAX_FINDINGS) };
  const { namespace, name } = declaredMetadata(document.metadata);
  return { value: { namespace, name, data: Object.fromEntries(data) } };
}
