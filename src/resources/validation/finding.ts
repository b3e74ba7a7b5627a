import { distance } from "fastest-levenshtein";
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

/** The candidate that `word` is most likely a slip for. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = word.length < 4 ? 2 : Math.max(3, Math.min(4, word.length / 3));
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const apart = distance(word.toLowerCase(), candidate.toLowerCase());
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** `, did you mean "events"?`, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const meant = nearest(word, candidates);
  return meant === undefined ? "" : `, did you mean ${quoted(meant)}?`;
}
