import type { Static } from "typebox/type";
import type { JsonObject } from "../../core/json.js";
import { anyValue, choice, flag, httpUrl, list, map, needs, object, optional, secretRef, text } from "../fields.js";

const trigger = object("A trigger that calls the webhook.", {
  name: text("The trigger's name, unique in Zammad whatever its case.", 250),
  condition: anyValue<JsonObject>("When it fires, in Zammad's own format.", { type: "object" }),
  activator: choice("What sets it off: a change, or a time being reached.", ["action", "time"], { default: "action" }),
  mode: choice("`selective` fires only when a field of the condition changed.", ["selective", "always"], {
    default: "selective",
  }),
  active: flag("Whether the trigger runs.", { default: true }),
});

export const zammadBlock = object(
  "A Zammad webhook with the triggers that call it.",
  {
    name: optional(text("The webhook's name in Zammad. Defaults to the resource's name.", 250)),
    triggers: optional(list("The triggers. Without one, Zammad sends nothing.", trigger, { maxItems: 50 })),
    customPayload: optional(anyValue("The JSON to send, as YAML or as a string. Zammad fills in `#{...}`.")),
    predefined: optional(
      choice("One of Zammad's own payloads. `customPayload` outranks it.", [
        "Slack",
        "Mattermost",
        "RocketChat",
        "MicrosoftTeams",
        "Ntfy",
      ]),
    ),
    predefinedSettings: optional(
      map("Settings of that payload, such as `ntfy_topic`.", text("A setting's value.", 2000), { maxProperties: 16 }),
    ),
    active: flag("Whether Zammad calls the webhook.", { default: true }),
    sslVerify: flag("Whether Zammad checks the receiver's certificate.", { default: true }),
    url: optional(httpUrl("Points the webhook elsewhere. Hookwright then manages it and receives nothing.")),
    credentialsRef: optional(secretRef("A Secret with `token` and `baseUrl`. Without it Hookwright only receives.")),
  },
  {
    rules: [needs("predefinedSettings", "predefined"), needs("url", "credentialsRef")],
  },
);

export type ZammadBlock = Static<typeof zammadBlock>;
