import type { Summary } from "../../providers/summary.js";
import { byline, cardOf, HEX_COLOURS } from "./card.js";
import { breakMentions } from "./markup.js";

function plainText(text: string): object {
  return { type: "plain_text", text, emoji: false };
}

/** Slack's mrkdwn has no escape for `*`, `_` or a backtick, so payload text goes only where mrkdwn is not read. */
export function slackMessage(summary: Summary): object {
  const card = cardOf(summary, { title: breakMentions, body: breakMentions, label: breakMentions });
  const title = { ...(card.link ? { type: "link", url: card.link } : { type: "text" }), text: card.title };
  const heading = { type: "rich_text_section", elements: [{ ...title, style: { bold: true } }] };
  const fields = card.fields.map(({ name, value }) => plainText(`${name}: ${value}`));
  const footer = byline(card);
  const details = [
    card.text && { type: "section", text: plainText(card.text) },
    fields.length > 0 && { type: "section", fields },
    footer && { type: "context", elements: [plainText(footer)] },
  ].filter(Boolean);
  return {
    // Beside blocks, this shows only in notifications.
    text: card.title.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"),
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
    blocks: [{ type: "rich_text", elements: [heading] }],
    attachments: details.length > 0 ? [{ color: HEX_COLOURS[card.colour], blocks: details }] : [],
  };
}
