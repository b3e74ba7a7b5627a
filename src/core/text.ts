const graphemes = new Intl.Segmenter();

/** Length in Unicode code points, which is how chat services count. */
export function codePointLength(text: string): number {
  let length = 0;
  for (const _ of text) length += 1;
  return length;
}

/** At most `limit` code points, cut between whole characters and ended with an ellipsis. */
export function truncate(text: string, limit: number): string {
  if (text.length <= limit) return text;
  // No more than two UTF-16 units make a code point, so the rest of a long text need not be read.
  const head = text.slice(0, 2 * limit + 2);
  if (codePointLength(head) <= limit) return text;
  if (limit < 1) return "";
  const cut = [...head].slice(0, limit - 1).join("").length;
  return `${head.slice(0, graphemes.segment(head).containing(cut)?.index)}…`;
}

/** Replaces control characters, so that outside text cannot move a terminal's cursor or forge a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, " ");
}

/** One UTF-16 unit as JSON and YAML escape it. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}
