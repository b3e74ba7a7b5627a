import { type Card, HEX_COLOURS, isShort } from "./card.js";

/** Slack's older attachment, which Mattermost and Rocket.Chat adopted. */
export function attachmentOf(card: Card): object {
  return {
    color: HEX_COLOURS[card.colour],
    author_name: card.author?.name,
    author_link: card.author?.link,
    author_icon: card.author?.iconUrl,
    title: card.title,
    title_link: card.link,
    text: card.text,
    fields: card.fields.map(({ name, value }) => ({ title: name, value, short: isShort(value) })),
  };
}
