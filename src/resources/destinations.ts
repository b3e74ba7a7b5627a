import type { Static } from "typebox/type";
import {
  choice,
  duration,
  exactlyOneOf,
  expression,
  HEADER_NAME_PATTERN,
  HINT,
  httpUrl,
  integer,
  list,
  map,
  needs,
  object,
  optional,
  RULES,
  resourceName,
  secretKeyRef,
  secretRef,
  text,
  textTemplate,
} from "./fields.js";

/** These frame a request, so Hookwright alone sets them. */
export const RESERVED_HEADERS: readonly string[] = [
  "host",
  "content-length",
  "transfer-encoding",
  "connection",
  "keep-alive",
  "upgrade",
  "expect",
];

const service = object("A Service in this namespace.", {
  name: text("The Service's name.", 63, {
    pattern: "^[a-z]([-a-z0-9]*[a-z0-9])?$",
    [HINT]: "write the Service's name alone, with no namespace or domain",
  }),
  port: integer("Its port.", [1, 65_535], { default: 80 }),
  path: text("The path, with any query.", 2000, {
    pattern: "^/[^ \\t\\r\\n]*$",
    [HINT]: "start the path with /",
    default: "/",
  }),
  scheme: choice("The protocol.", ["http", "https"], { default: "http" }),
});

const signing = object(
  "How requests are signed.",
  {
    style: choice("Whose headers are sent.", ["standard", "github", "zammad", "huggingface", "none"], {
      default: "standard",
    }),
    secretRef: optional(secretKeyRef("The signing secret. Generated if omitted.")),
    in: optional(choice("For `huggingface`: where the secret goes, `header` if omitted.", ["header", "query"])),
  },
  {
    default: {},
    rules: [{ rule: "!has(self.__in__) || self.style == 'huggingface'", message: "in needs style: huggingface" }],
  },
);

const http = object(
  "An HTTP endpoint.",
  {
    url: optional(httpUrl("The URL.")),
    urlRef: optional(secretKeyRef("The URL, where it is a secret.")),
    service: optional(service),
    method: choice("The method.", ["POST", "PUT", "PATCH", "DELETE", "GET"], { default: "POST" }),
    headers: optional(
      map("Further headers. Values may hold `$(...)`.", textTemplate("A header's value.", 4096), {
        maxProperties: 32,
        [RULES]: [
          {
            rule: `self.all(name, name.matches('${HEADER_NAME_PATTERN}'))`,
            message: "a header's name may hold only letters, digits and punctuation such as - and _",
          },
          {
            rule: `self.all(name, !(name.lowerAscii() in ['${RESERVED_HEADERS.join("', '")}']))`,
            message: `leave out the headers that Hookwright sets: ${RESERVED_HEADERS.join(", ")}`,
          },
        ],
      }),
    ),
    headersRef: optional(secretRef("A Secret whose keys and values are sent as headers.")),
    timeout: duration("How long one attempt may take.", { default: "15s", min: "100ms", max: "5m" }),
    caRef: optional(secretKeyRef("PEM certificates to trust in place of the system's.")),
    signing,
  },
  { rules: [exactlyOneOf("url", "urlRef", "service")] },
);

const file = object("A file to attach.", {
  name: textTemplate("The file's name. May hold `$(...)`.", 1024),
  content: textTemplate("Its content. `$(body)` attaches the payload as JSON.", 65_536),
  encoding: choice("How `content` is written.", ["text", "base64"], { default: "text" }),
  contentType: optional(text("Its media type.", 255)),
  description: optional(textTemplate("Its alternative text.", 1024)),
});

const discord = object(
  "A Discord channel.",
  {
    webhook: resourceName("A Webhook with a `discord` block."),
    format: choice("Which of Discord's endpoints takes it.", ["message", "github", "slack"], { default: "message" }),
    threadId: optional(textTemplate("The thread or forum post to write in. May hold `$(...)`.", 1024)),
    files: optional(list("Files to attach.", file, { maxItems: 10 })),
    messageKey: optional(expression("CEL for a key. A later event with the same key edits the earlier message.")),
    deleteWhen: optional(expression("CEL that, when true, deletes the key's message.")),
  },
  {
    rules: [
      needs("deleteWhen", "messageKey"),
      {
        rule: "self.format == 'message' || !(has(self.files) || has(self.messageKey))",
        message: "files and messageKey need format: message",
      },
    ],
  },
);

const captureToken = object("A request bin.", { name: resourceName("A CaptureToken.") });

export const destination = object(
  "Where events go.",
  { http: optional(http), discord: optional(discord), captureToken: optional(captureToken) },
  { rules: [exactlyOneOf("http", "discord", "captureToken")] },
);

export type DestinationSpec = Static<typeof destination>;
export type HttpDestinationSpec = Static<typeof http>;
export type DiscordDestinationSpec = Static<typeof discord>;
