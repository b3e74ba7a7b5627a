import { isoTime } from "../../core/iso-time.js";
import type { Summary } from "../../providers/summary.js";
import { cardOf, HEX_COLOURS, isShort } from "./card.js";
import { aroundUrls, BREAK, breakSchemes } from "./markup.js";

function escapeMarkdown(text: string): string {
  const inline = aroundUrls(text, (part) => breakSchemes(part).replace(/[\\*_~`|[\]<>]|(?<=\])\(/g, "\\$&"));
  return breakPings(inline).replace(/(?<=^ *)(?:#(?=#* )|[-+](?= |#))|(?<=^ *\d+)\.(?= )/gm, "\\$&");
}

function breakPings(text: string): string {
  return text.replace(/@(?=everyone|here|[!&]?\d{17})/g, `@${BREAK}`);
}

/** One embed. Discord reads Markdown in its title, description and fields, but not in its author or footer. */
export function discordMessage(summary: Summary, time: number): object {
  const card = cardOf(summary, { title: escapeMarkdown, body: escapeMarkdown, label: breakPings });
  const { author, context } = card;
  const embed = {
    title: card.title,
    url: card.link,
    description: card.text,
    color: Number.parseInt(HEX_COLOURS[card.colour].slice(1), 16),
    author: author && { name: author.name, url: author.link, icon_url: author.iconUrl },
    fields: card.fields.map((field) => ({ ...field, inline: isShort(field.value) })),
    footer: context && { text: context },
    timestamp: isoTime(time),
  };
  return { embeds: [embed], allowed_mentions: { parse: [] } };
}
