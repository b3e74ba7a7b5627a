import type { Summary } from "../../providers/summary.js";
import { attachmentOf } from "./attachment.js";
import { byline, cardOf } from "./card.js";
import { aroundUrls, BREAK, breakBlocks, breakMentions, breakSchemes } from "./markup.js";

/** Rocket.Chat's message parser has a backslash escape for emphasis and code only, and shows any other backslash. */
function escapeInline(text: string): string {
  return (
    breakMentions(breakSchemes(text))
      .replace(/\\|\](?=[(:[])|(?<!\S)#(?=\S)|&(?=#?\w+;)/g, `$&${BREAK}`)
      .replace(/[*_~`]/g, "\\$&")
      // Nothing invisible breaks `<url|label>`, so the bar becomes its look-alike, U+2223.
      .replaceAll("|", "∣")
  );
}

function escapeMarkdown(text: string): string {
  return breakBlocks(aroundUrls(text, escapeInline));
}

export function rocketchatMessage(summary: Summary): object {
  const card = cardOf(summary, { title: breakMentions, body: escapeMarkdown, label: breakMentions });
  // Its attachments have no footer.
  return { attachments: [{ ...attachmentOf(card), author_name: byline(card) }] };
}
