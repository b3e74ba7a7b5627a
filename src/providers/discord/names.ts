import { truncate } from "../../core/text.js";

const LONGEST_NAME = 80;
const BANNED_WORDS = /clyde|discord/gi;
const RESERVED_NAMES = /^(everyone|here)$/i;

/** A name as Discord stores it. */
export function normalizeName(name: string): string {
  return name.replace(/\s+/g, " ").trim();
}

/** The name cut to length, or undefined if Discord is known to refuse it. */
export function acceptableName(name: string): string | undefined {
  const cut = truncate(normalizeName(name), LONGEST_NAME);
  return cut === "" || cut.match(BANNED_WORDS) || RESERVED_NAMES.test(cut) ? undefined : cut;
}

/** The name of a webhook whose block gives none. Resources are often called `discord-alerts`, which Discord refuses. */
export function defaultName(resourceName: string): string {
  const stripped = resourceName.replace(BANNED_WORDS, "").replace(/^[-.]+|[-.]+$|(?<=-)-+/g, "");
  return acceptableName(stripped) ?? "Hookwright";
}
