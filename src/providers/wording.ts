import { type Json, listAt, textAt } from "../core/json.js";
import { truncate } from "../core/text.js";
import type { Summary } from "./summary.js";

const LONGEST_EXCERPT = 600;
const LONGEST_LINE = 100;
const MOST_NAMES = 10;
// Bodies run to 65,536 characters, and an excerpt needs only their start.
const CHARACTERS_READ = 8000;

type Part = string | false | undefined;

/** Joins the parts that the payload had. */
export function joined(separator: string, ...parts: Part[]): string {
  return parts.filter(Boolean).join(separator);
}

/** `Issue #7 opened: The title`. */
export function headline(words: Part[], subject?: string): string {
  return joined(": ", joined(" ", ...words), firstLine(subject, 2 * LONGEST_LINE));
}

/** `ready_for_review` as `ready for review`. */
export function spaced(name: string | undefined): string | undefined {
  return name?.slice(0, LONGEST_LINE).replaceAll("_", " ");
}

export function capitalized(text: string): string {
  return text.replace(/^[a-z]/, (letter) => letter.toUpperCase());
}

export function firstLine(text: string | undefined, limit = LONGEST_LINE): string | undefined {
  return text && truncate(text.trim().split(/[\r\n]/, 1)[0] ?? "", limit);
}

/** The start of a body, without the HTML comments that templates leave and GitHub hides. */
export function excerpt(body: string | undefined): string | undefined {
  const visible = body
    ?.slice(0, CHARACTERS_READ)
    .replace(/<!--[\s\S]*?(-->|$)/g, "")
    .replace(/\r\n?/g, "\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
  return visible ? truncate(visible, LONGEST_EXCERPT) : undefined;
}

export function shortSha(sha: string | undefined): string | undefined {
  return sha?.slice(0, 7);
}

export function numberOf(item: Json | undefined, path = "number"): string | undefined {
  const number = textAt(item, path);
  return number && `#${number}`;
}

/** One member of each item of a list, such as the labels' names. */
export function namesAt(root: Json | undefined, path: string, member: string): string {
  const items = listAt(root, path);
  const names = items.slice(0, MOST_NAMES).map((item) => textAt(item, member));
  return joined(", ", ...names, items.length > MOST_NAMES && `and ${items.length - MOST_NAMES} more`);
}

export function fieldsOf(values: Record<string, Part>): Summary["fields"] {
  return Object.entries(values).flatMap(([name, value]) => (value ? [{ name, value }] : []));
}
