import { isJsonObject, type Json, type JsonObject, listAt, textAt, valueAt } from "../../../core/json.js";
import { textOf } from "../../../expressions/values.js";
import { fitUsername } from "./fit-message.js";
import { MESSAGE_LIMITS } from "./limits.js";
import { type AllowedMentions, silence } from "./mentions.js";
import { fitList, fitRequiredText, fitText, fitTotal, fitUrl, type Slot } from "./text-slots.js";

const NAMED_COLOURS = new Map([
  ["good", "#2eb886"],
  ["warning", "#daa038"],
  ["danger", "#a30200"],
]);
const URL_KEYS = ["title_link", "author_link", "author_icon", "footer_icon", "image_url", "thumb_url"];
// Discord joins an attachment's pretext and text into one description.
const JOINT = 2;

/** Makes a Slack message one that Discord takes. Its attachments become embeds there, under the same limits. */
export function fitSlackMessage(draft: JsonObject, allowed: AllowedMentions): void {
  delete draft.allowed_mentions;
  fitSilenced(draft, "text", MESSAGE_LIMITS.content, allowed);
  fitUsername(draft);
  fitUrl(draft, "icon_url");
  const attachments = fitList(draft, "attachments", MESSAGE_LIMITS.embeds)
    .map((attachment) => ({ attachment, slots: fitAttachment(attachment, allowed) }))
    .filter(({ attachment, slots }) => slots.length > 0 || attachment.image_url || attachment.thumb_url);
  draft.attachments = attachments.map(({ attachment }) => attachment);
  fitTotal(
    attachments.flatMap(({ slots }) => slots),
    MESSAGE_LIMITS.embedText - JOINT * attachments.length,
  );
}

/** The `discord` preset in Slack's shape. It is Discord that shows it, so the text needs Discord's escapes. */
export function asSlackMessage(preset: Json): JsonObject {
  const [embed] = listAt(preset, "embeds");
  const at = (path: string): Json => textAt(embed, path) ?? null;
  const attachment = {
    color: `#${Number(at("color")).toString(16).padStart(6, "0")}`,
    title: at("title"),
    title_link: at("url"),
    text: at("description"),
    author_name: at("author.name"),
    author_link: at("author.url"),
    author_icon: at("author.icon_url"),
    footer: at("footer.text"),
    fields: listAt(embed, "fields").filter(isJsonObject),
  };
  return { attachments: [attachment] };
}

function fitAttachment(attachment: JsonObject, allowed: AllowedMentions): Slot[] {
  for (const key of URL_KEYS) fitUrl(attachment, key);
  const written = textAt(attachment, "color") ?? "";
  const colour = NAMED_COLOURS.get(written) ?? written.replace(/^#?/, "#");
  if (/^#([\da-f]{3}){1,2}$/i.test(colour)) attachment.color = colour;
  else delete attachment.color;
  const seconds = Math.floor(Number(textAt(attachment, "ts")));
  if (Number.isSafeInteger(seconds)) attachment.ts = seconds;
  else delete attachment.ts;
  const description = ["pretext", "text"].flatMap((key) =>
    fitSilenced(attachment, key, MESSAGE_LIMITS.description, allowed),
  );
  fitTotal(description, MESSAGE_LIMITS.description - JOINT * (description.length - 1));
  return [
    ...description,
    ...fitText(attachment, "title", MESSAGE_LIMITS.title),
    ...fitText(attachment, "author_name", MESSAGE_LIMITS.author),
    ...fitText(attachment, "footer", MESSAGE_LIMITS.footer),
    ...fitList(attachment, "fields", MESSAGE_LIMITS.fields).flatMap(fitField),
  ];
}

/** Slack calls a field's name `title`, and Discord's schema `name`. Both are sent, and both count. */
function fitField(field: JsonObject): Slot[] {
  const name = field.title ?? field.name ?? null;
  const inline = (valueAt(field, "short") ?? valueAt(field, "inline")) === true;
  Object.assign(field, { title: name, name, short: inline, inline });
  return [
    ...["title", "name"].flatMap((key) => fitRequiredText(field, key, MESSAGE_LIMITS.fieldName)),
    ...fitRequiredText(field, "value", MESSAGE_LIMITS.fieldValue),
  ];
}

function fitSilenced(owner: JsonObject, key: string, limit: number, allowed: AllowedMentions): Slot[] {
  fitText(owner, key, limit);
  owner[key] = silence(textOf(owner[key] ?? null), allowed);
  return fitText(owner, key, limit);
}
