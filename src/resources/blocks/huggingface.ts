import type { Static } from "typebox/type";
import { choice, flag, httpUrl, list, needs, object, optional, secretRef, text } from "../fields.js";

const watchedItem = object("An account or a repository.", {
  type: choice("What is watched.", ["user", "org", "model", "dataset", "space", "bucket", "kernel", "container"]),
  name: text("The account's name, or `owner/repo`.", 200),
});

export const huggingfaceBlock = object(
  "A webhook of a Hugging Face account.",
  {
    watched: optional(list("What the webhook watches, in any order.", watchedItem, { minItems: 1, maxItems: 500 })),
    domains: list("The kinds of event that the Hub sends.", choice("A kind of event.", ["repo", "discussion"]), {
      minItems: 1,
      maxItems: 2,
      default: ["repo", "discussion"],
    }),
    active: flag("Whether the Hub sends events.", { default: true }),
    url: optional(httpUrl("Points the webhook elsewhere. Hookwright then manages it and receives nothing.")),
    credentialsRef: optional(
      secretRef("A Secret with `token` and optionally `baseUrl`. Without it Hookwright only receives."),
    ),
  },
  { rules: [needs("credentialsRef", "watched"), needs("url", "credentialsRef")] },
);

export type HuggingfaceBlock = Static<typeof huggingfaceBlock>;
