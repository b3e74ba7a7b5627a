import type { Static } from "typebox/type";
import { choice, expression, headerName, object, optional, text } from "../fields.js";

export const genericBlock = object(
  "A receiver for any other sender. Paste `status.url` into it.",
  {
    verify: choice(
      "How a request proves itself. `standard` is Standard Webhooks.",
      ["standard", "hmac", "token", "none"],
      {
        default: "standard",
      },
    ),
    header: optional(headerName("For `hmac` and `token`: the header that holds the signature or the token.")),
    algorithm: optional(choice("For `hmac`: the hash, `sha256` if omitted.", ["sha1", "sha256", "sha512"])),
    encoding: optional(choice("For `hmac`: how the signature is written, `hex` if omitted.", ["hex", "base64"])),
    prefix: optional(text("For `hmac` and `token`: what stands before the value, such as `sha256=`.", 64)),
    eventType: optional(expression("CEL for the event's type. If omitted: `body.type`, else `event`.")),
    eventId: optional(expression("CEL for the id that deduplicates. If omitted: the `webhook-id` header.")),
  },
  {
    rules: [
      {
        rule: "(self.verify == 'hmac' || self.verify == 'token') == has(self.header)",
        message: "set header when verify is hmac or token, and only then",
      },
      {
        rule: "self.verify == 'hmac' || !(has(self.algorithm) || has(self.encoding))",
        message: "algorithm and encoding need verify: hmac",
      },
      { rule: "!has(self.prefix) || has(self.header)", message: "prefix needs verify: hmac or token" },
    ],
  },
);

export type GenericBlock = Static<typeof genericBlock>;
