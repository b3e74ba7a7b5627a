import { isJsonObject, type JsonObject, valueAt } from "../../../core/json.js";
import { Problem } from "../../../core/problem.js";
import { textOf } from "../../../expressions/values.js";
import { acceptableName } from "../../../providers/discord/names.js";
import { MESSAGE_LIMITS } from "./limits.js";
import { fitList, fitRequiredText, fitText, fitTotal, fitUrl, type Slot } from "./text-slots.js";

const IMAGE_SCHEMES = /^(https?|attachment):$/;

/** Brings a draft within Discord's limits. What is of the wrong shape is left for Discord to name. */
export function fitMessage(draft: JsonObject): void {
  fitText(draft, "content", MESSAGE_LIMITS.content);
  fitText(draft, "thread_name", MESSAGE_LIMITS.threadName);
  fitUsername(draft);
  fitUrl(draft, "avatar_url");
  if (Array.isArray(draft.applied_tags)) {
    draft.applied_tags = draft.applied_tags.map(textOf).filter(Boolean).slice(0, MESSAGE_LIMITS.tags);
  }
  fitEmbeds(draft);
  fitComponents(draft);
  fitText(valueAt(draft, "poll.question"), "text", MESSAGE_LIMITS.pollQuestion);
  for (const answer of fitList(draft.poll, "answers", MESSAGE_LIMITS.pollAnswers)) {
    fitText(answer.poll_media, "text", MESSAGE_LIMITS.pollAnswer);
  }
}

/** Without one, the message goes out under the webhook's own name. */
export function fitUsername(draft: JsonObject): void {
  fitText(draft, "username", MESSAGE_LIMITS.content);
  const username = acceptableName(textOf(draft.username ?? null));
  if (username) draft.username = username;
  else delete draft.username;
}

function fitEmbeds(draft: JsonObject): void {
  const embeds = fitList(draft, "embeds", MESSAGE_LIMITS.embeds).map((embed) => ({ embed, slots: fitEmbed(embed) }));
  const shown = embeds.filter(({ embed, slots }) => slots.length > 0 || embed.image || embed.thumbnail);
  if (embeds.length > 0) draft.embeds = shown.map(({ embed }) => embed);
  fitTotal(
    shown.flatMap(({ slots }) => slots),
    MESSAGE_LIMITS.embedText,
  );
}

function fitEmbed(embed: JsonObject): Slot[] {
  const slots = [
    ...fitText(embed, "title", MESSAGE_LIMITS.title),
    ...fitText(embed, "description", MESSAGE_LIMITS.description),
    ...fitText(embed.author, "name", MESSAGE_LIMITS.author),
    ...fitText(embed.footer, "text", MESSAGE_LIMITS.footer),
    ...fitList(embed, "fields", MESSAGE_LIMITS.fields).flatMap((field) => [
      ...fitRequiredText(field, "name", MESSAGE_LIMITS.fieldName),
      ...fitRequiredText(field, "value", MESSAGE_LIMITS.fieldValue),
    ]),
  ];
  for (const linked of [embed, embed.author]) fitUrl(linked, "url");
  for (const labelled of [embed.author, embed.footer]) fitUrl(labelled, "icon_url", IMAGE_SCHEMES);
  for (const image of [embed.image, embed.thumbnail]) fitUrl(image, "url", IMAGE_SCHEMES);
  for (const [part, essence] of Object.entries({ author: "name", footer: "text", image: "url", thumbnail: "url" })) {
    if (isJsonObject(embed[part]) && !(essence in embed[part])) delete embed[part];
  }
  if (embed.timestamp === "") delete embed.timestamp;
  return slots;
}

/** Too many are refused and not cut, since a layout with parts missing is seldom valid. */
function fitComponents(draft: JsonObject): void {
  const components = componentsIn(draft);
  if (components.length > MESSAGE_LIMITS.components) {
    const message = `The message has ${components.length} components, and Discord takes ${MESSAGE_LIMITS.components}. Make fewer in payload.template.`;
    throw new Problem("InvalidMessage", message, { terminal: true });
  }
  fitTotal(components.flatMap(fitComponent), MESSAGE_LIMITS.componentText);
}

function componentsIn(owner: JsonObject): JsonObject[] {
  const children = [...fitList(owner, "components"), owner.accessory].filter(isJsonObject);
  return children.flatMap((child) => [child, ...componentsIn(child)]);
}

/** Gives the slots that count towards the total of a message's components. */
function fitComponent(component: JsonObject): Slot[] {
  fitText(component, "label", MESSAGE_LIMITS.buttonLabel);
  fitText(component, "placeholder", MESSAGE_LIMITS.placeholder);
  for (const media of [component, ...fitList(component, "items", MESSAGE_LIMITS.galleryItems)])
    fitText(media, "description", MESSAGE_LIMITS.altText);
  for (const option of fitList(component, "options", MESSAGE_LIMITS.options)) {
    fitRequiredText(option, "label", MESSAGE_LIMITS.optionText);
    fitText(option, "description", MESSAGE_LIMITS.optionText);
  }
  return "content" in component ? fitRequiredText(component, "content", MESSAGE_LIMITS.componentText) : [];
}
