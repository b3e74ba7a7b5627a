import type { Summary } from "../../providers/summary.js";
import { attachmentOf } from "./attachment.js";
import { cardOf, webLink } from "./card.js";
import { aroundUrls, BREAK, breakBlocks, breakMentions, breakSchemes } from "./markup.js";

function escapeInline(text: string): string {
  return (
    breakMentions(breakSchemes(text))
      .replace(/[\\*_~`|[\]$]|(?<=\])\(/g, "\\$&")
      // `~name` links to a channel.
      .replaceAll("~", `~${BREAK}`)
      // `&#64;all` would be read as a mention.
      .replace(/&(?=#?\w+;)/g, `&${BREAK}`)
      // The server rewrites `<url|label>` into a link before Markdown is read, backslashes or not.
      .replaceAll("<", "&lt;")
  );
}

function escapeMarkdown(text: string): string {
  return breakBlocks(aroundUrls(text, escapeInline));
}

export function mattermostMessage(summary: Summary): object {
  // A title is Markdown only when it has no link.
  const title = webLink(summary.link) ? breakMentions : escapeMarkdown;
  const card = cardOf(summary, { title, body: escapeMarkdown, label: breakMentions });
  return { attachments: [{ fallback: card.title, ...attachmentOf(card), footer: card.context }] };
}
