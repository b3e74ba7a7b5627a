import {
  all,
  boolean,
  check,
  codePoints,
  integer,
  list,
  type Rule,
  required,
  shape,
  snowflake,
  text,
  url,
} from "./rules.js";

export const COMPONENTS_V2 = 32768;

export const webhookName = all(
  text(80, 1),
  check(
    "USERNAME_INVALID_CONTAINS",
    'Username cannot contain "discord" or "clyde"',
    (name) => !/clyde|discord/i.test(name),
  ),
  // The backticks stand for the rules that Discord does not publish.
  check("USERNAME_INVALID", "Username is not allowed", (name) => !/^\s*(everyone|here)?\s*$|```/i.test(name)),
);

const MAGIC = { png: "89504e47", jpeg: "ffd8ff", gif: "47494638" };

export const avatar = check("IMAGE_INVALID", "Invalid image data", (uri) => {
  const [, type, data] = /^data:image\/(png|jpeg|gif);base64,(.+)$/.exec(uri) ?? [];
  return Boolean(type) && Buffer.from(data, "base64").toString("hex").startsWith(MAGIC[type]);
});

const imageUrl = url(["http:", "https:", "attachment:"]);
const image = shape({ url: required(imageUrl) });
const colour = integer(0, 0xffffff);

const embed = all(
  shape({
    title: text(256),
    description: text(4096),
    url: url(),
    color: colour,
    timestamp: check("DATE_TIME_TYPE_PARSE", "Should be ISO8601.", (value) => /^\d{4}-\d\d-\d\dT\d\d:\d\d/.test(value)),
    author: shape({ name: required(text(256)), url: url(), icon_url: imageUrl }),
    footer: shape({ text: required(text(2048)), icon_url: imageUrl }),
    image,
    thumbnail: image,
    fields: list(shape({ name: required(text(256)), value: required(text(1024)), inline: boolean }), 25),
  }),
  check(
    "BASE_TYPE_REQUIRED",
    "This field is required",
    (value) => embedLength(value) > 0 || value.image || value.thumbnail,
  ),
);

function embedLength({ title, description, author, footer, fields }) {
  const texts = [title, description, author?.name, footer?.text, ...(fields ?? []).flatMap((f) => [f.name, f.value])];
  return codePoints(texts.map((part) => part?.trim() ?? "").join(""));
}

const embeds = all(
  list(embed, 10),
  check(
    "MAX_EMBED_SIZE_EXCEEDED",
    "Embed size exceeds maximum size of 6000",
    (value) => value.reduce((sum, item) => sum + embedLength(item), 0) <= 6000,
  ),
);

const allowedMentions = all(
  shape({
    parse: list(
      check("ENUM_TYPE_COERCE", "Not a valid enum value.", (kind) => /^(users|roles|everyone)$/.test(kind)),
      3,
    ),
    users: list(snowflake, 100),
    roles: list(snowflake, 100),
  }),
  check(
    "MESSAGE_ALLOWED_MENTIONS_PARSE_EXCLUSIVE",
    "parse and a list of the same kind are mutually exclusive.",
    (value) => !value.parse?.some((kind) => value[kind]?.length > 0),
  ),
);

const component: Rule = (value, path) => COMPONENT(value, path);
const COMPONENT = shape({
  type: required(integer(1, 17)),
  label: text(80),
  custom_id: text(100, 1),
  url: url(["http:", "https:", "discord:"], 512),
  placeholder: text(150),
  content: text(4000, 1),
  description: text(1024, 1),
  accent_color: colour,
  options: list(shape({ label: required(text(100)), value: required(text(100)), description: text(100) }), 25, 1),
  items: list(shape({ description: text(1024, 1), media: required(image) }), 10, 1),
  components: list(component, 40, 1),
  accessory: component,
});

export function flatten(components) {
  return (components ?? []).flatMap((item) => [
    item,
    ...flatten(item.components),
    ...(item.accessory ? [item.accessory] : []),
  ]);
}

const components = all(
  list(component, 40),
  check("COMPONENT_MAX_TOTAL", "Total number of components cannot exceed 40", (value) => flatten(value).length <= 40),
  check(
    "COMPONENT_DISPLAYABLE_TEXT_SIZE_EXCEEDED",
    "Components displayable text size exceeds maximum size of 4000",
    (value) =>
      codePoints(
        flatten(value)
          .map(({ content }) => content ?? "")
          .join(""),
      ) <= 4000,
  ),
);

const pollMedia = (max: number) => required(shape({ text: required(text(max)) }));
const flags = (allowed: number) =>
  all(
    integer(0, 2 ** 31),
    check("MESSAGE_FLAGS_INVALID", "These flags cannot be set.", (value) => (value & ~allowed) === 0),
  );

const common = {
  content: text(2000),
  embeds,
  allowed_mentions: allowedMentions,
  components,
  attachments: list(shape({ id: required(snowflake), filename: text(1024, 1), description: text(1024) }), 10),
};

export const executeBody = shape({
  ...common,
  username: webhookName,
  avatar_url: url(),
  tts: boolean,
  flags: flags(4 | 4096 | COMPONENTS_V2),
  thread_name: text(100),
  applied_tags: list(snowflake, 5),
  poll: shape({
    question: pollMedia(300),
    answers: required(list(shape({ poll_media: pollMedia(55) }), 10, 1)),
    duration: integer(1, 768),
    allow_multiselect: boolean,
  }),
});

export const editBody = shape({
  ...common,
  flags: flags(4 | COMPONENTS_V2),
  poll: check("POLL_EDIT", "A poll cannot be added to a message.", () => false),
});

export const slackBody = shape({
  text: text(2000),
  username: webhookName,
  icon_url: url(),
  attachments: list(
    shape({
      color: check("STRING_TYPE_REGEX", "Not a colour.", (value) => /^#([\da-f]{3}){1,2}$/i.test(value)),
      ts: integer(0, 2 ** 53),
      fields: list(shape({}), 1521),
    }),
    1521,
  ),
});

export const githubBody = shape({
  sender: required(
    shape({
      id: required(integer(0, 2 ** 53)),
      login: required(text(152_133)),
      html_url: required(url()),
      avatar_url: required(url()),
    }),
  ),
});
