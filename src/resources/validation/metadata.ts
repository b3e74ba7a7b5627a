import { isJsonObject } from "../../core/json.js";
import { HINT, resourceName, text } from "../fields.js";
import { DEFAULT_NAMESPACE, LAST_APPLIED } from "../resource.js";
import type { Finding } from "./finding.js";
import { MAX_ANNOTATION_BYTES } from "./limits.js";
import type { Schema } from "./schema.js";

/** What a user declares of a resource's metadata. */
export interface DeclaredMetadata {
  name: string;
  namespace: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
}

// What `kubectl get -o yaml` adds. It speaks of another cluster's object, so it is allowed and ignored.
const SERVER_FIELDS = [
  "generateName",
  "selfLink",
  "uid",
  "resourceVersion",
  "generation",
  "creationTimestamp",
  "deletionTimestamp",
  "deletionGracePeriodSeconds",
  "ownerReferences",
  "finalizers",
  "managedFields",
];

const NAME_PART = "[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?";
const DNS_LABEL = "[a-z0-9]([-a-z0-9]*[a-z0-9])?";
const QUALIFIED_NAME = new RegExp(`^((?=[^/]{1,253}/)${DNS_LABEL}(\\.${DNS_LABEL})*/)?${NAME_PART}$`);
const KEY_HINT =
  "is not a valid key: write up to 63 letters, digits, '-', '_' and '.', after an optional prefix such as example.com/";

const labelValue = text("A label's value.", 63, {
  minLength: 0,
  pattern: `^(${NAME_PART})?$`,
  [HINT]: "use letters, digits, '-', '_' and '.', and start and end with a letter or digit",
});

export const metadataSchema: Schema = {
  type: "object",
  required: ["name"],
  additionalProperties: false,
  properties: {
    name: resourceName("The resource's name."),
    namespace: text("The resource's namespace.", 63, {
      minLength: 0,
      pattern: `^(${DNS_LABEL})?$`,
      [HINT]: "use lower-case letters, digits and '-', and start and end with a letter or digit",
    }),
    labels: { type: "object", additionalProperties: labelValue },
    annotations: { type: "object", additionalProperties: { type: "string" } },
    ...Object.fromEntries(SERVER_FIELDS.map((name) => [name, {}])),
  },
};

function entriesOf(metadata: unknown, field: "labels" | "annotations"): [string, unknown][] {
  const map = isJsonObject(metadata) ? metadata[field] : undefined;
  return isJsonObject(map) ? Object.entries(map) : [];
}

/** What the API server checks of labels and annotations beyond their schema. */
export function checkMetadata(metadata: unknown): Finding[] {
  const annotations = entriesOf(metadata, "annotations");
  const findings: Finding[] = [
    ...entriesOf(metadata, "labels")
      .filter(([key]) => !QUALIFIED_NAME.test(key))
      .map(([key]) => ({ path: ["metadata", "labels", key], message: KEY_HINT })),
    ...annotations
      .filter(([key]) => !QUALIFIED_NAME.test(key.toLowerCase()))
      .map(([key]) => ({ path: ["metadata", "annotations", key], message: KEY_HINT })),
  ];
  const bytes = annotations.reduce((sum, [key, value]) => sum + Buffer.byteLength(key + textOf(value)), 0);
  if (bytes > MAX_ANNOTATION_BYTES) {
    const message = `are too large: the limit is ${MAX_ANNOTATION_BYTES / 1024} KiB in all`;
    findings.push({ path: ["metadata", "annotations"], message });
  }
  return findings;
}

// Unlike a null field of the spec, a null label or annotation is kept, as empty text.
function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}

/** Takes metadata that passed the checks, as it was written. */
export function declaredMetadata(metadata: unknown): DeclaredMetadata {
  const { name, namespace } = metadata as { name: string; namespace?: string | null };
  const declared: DeclaredMetadata = { name, namespace: namespace || DEFAULT_NAMESPACE };
  for (const field of ["labels", "annotations"] as const) {
    const entries = entriesOf(metadata, field).filter(([key]) => key !== LAST_APPLIED);
    if (entries.length > 0) declared[field] = Object.fromEntries(entries.map(([key, value]) => [key, textOf(value)]));
  }
  return declared;
}
