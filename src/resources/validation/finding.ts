import { printable, truncate } from "../../core/text.js";

export type FieldPath = readonly (string | number)[];

/** One thing wrong with a document. The message names the fix, and never holds a value that could be a secret. */
export interface Finding {
  path: FieldPath;
  message: string;
}

export type Validated<Value> = { value: Value; findings?: undefined } | { value?: undefined; findings: Finding[] };

const LONGEST_QUOTED = 64;

/** A user's name for something, safe for one line of a terminal. */
export function quoted(name: string): string {
  return `"${printable(truncate(name, LONGEST_QUOTED))}"`;
}

/** `spec.sources[0].webhook`, or `metadata.labels["app.kubernetes.io/name"]`. */
export function formatPath(path: FieldPath): string {
  const parts = path.map((part) => {
    if (typeof part === "number") return `[${part}]`;
    return /^[\w-]{1,64}$/.test(part) ? `.${part}` : `[${quoted(part)}]`;
  });
  return parts.join("").replace(/^\./, "");
}
