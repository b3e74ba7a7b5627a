import type { Static } from "typebox/type";
import { HINT, object, optional, RULES, secretRef, text } from "../fields.js";

export const discordBlock = object("A Discord webhook: a destination for Subscriptions.", {
  channelId: optional(
    text("The channel's id, in quotes. Needed with a bot token.", 20, {
      pattern: "^[0-9]{17,20}$",
      [HINT]: "write the channel's id, 17 to 20 digits in quotes",
    }),
  ),
  name: optional(
    text("The name that messages are posted under. With a bot token it defaults to the resource's name.", 80, {
      [RULES]: [
        {
          rule: "!self.matches('(?i)clyde|discord')",
          message: 'Discord refuses a name that contains "clyde" or "discord": choose another',
        },
      ],
    }),
  ),
  avatar: optional(
    text("The avatar, as a data URI of a PNG, JPEG or GIF.", 262_144, {
      pattern: "^data:image/(png|jpeg|gif);base64,[A-Za-z0-9+/]+={0,2}$",
      [HINT]: "write a data URI on one line, such as data:image/png;base64,iVBOR...",
    }),
  ),
  credentialsRef: secretRef(
    "A Secret with `botToken`, or with the `url` of an existing webhook; optionally `baseUrl`.",
  ),
});

export type DiscordBlock = Static<typeof discordBlock>;
