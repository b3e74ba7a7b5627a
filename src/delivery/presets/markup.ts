import type { Escape } from "./card.js";

/** A zero-width space. It breaks a pattern where the target has no escape for it, and does not show. */
export const BREAK = "\u200b";

// A URL that stands alone and holds nothing that any target reads as a link, a mention or code.
const BARE_URL = /(?<=^|\s)(https?:\/\/[\w./%#?&=+:-]+[,;]?)(?=\s|$)/;

/** Leaves bare URLs whole: they show where they lead, and an escape inside one would lead elsewhere. */
export function aroundUrls(text: string, escapeText: Escape): string {
  return text
    .split(BARE_URL)
    .map((part, index) => (index % 2 === 1 ? part : escapeText(part)))
    .join("");
}

/** Breaks `@name`, `<!channel>`, `<@id>`, `<#id>` and `<url|label>`. Email addresses stay whole. */
export function breakMentions(text: string): string {
  return text.replace(/(?<![a-z\d])@(?=\S)|@(?![a-z\d][\w-]*\.[a-z]{2}|\s|$)|<(?=\S)/gi, `$&${BREAK}`);
}

/** Breaks what starts a heading, list, quote, rule or indented code in Markdown. */
export function breakBlocks(text: string): string {
  return text.replace(/^(?=[ #>+=-]|\d+[.)](\s|$))/gm, BREAK);
}

/** Breaks `scheme://`, which targets turn into a link whatever the scheme, with any escapes that follow it. */
export function breakSchemes(text: string): string {
  return text.replaceAll("://", `:${BREAK}//`);
}
