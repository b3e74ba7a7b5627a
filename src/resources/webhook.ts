import type { Static } from "typebox/type";
import { discordBlock } from "./blocks/discord.js";
import { genericBlock } from "./blocks/generic.js";
import { githubBlock } from "./blocks/github.js";
import { huggingfaceBlock } from "./blocks/huggingface.js";
import { zammadBlock } from "./blocks/zammad.js";
import { choice, duration, exactlyOneOf, flag, list, object, optional, secretKeyRef } from "./fields.js";
import { commonStatus, HISTORY_LENGTH, secretNameStatus, statusCount, statusText, statusTime } from "./status.js";

const providerBlocks = {
  github: optional(githubBlock),
  discord: optional(discordBlock),
  huggingface: optional(huggingfaceBlock),
  zammad: optional(zammadBlock),
  generic: optional(genericBlock),
};

export type ProviderName = keyof typeof providerBlocks;
export const PROVIDER_NAMES = Object.keys(providerBlocks) as ProviderName[];

export const webhookSpec = object(
  "A hook that exists at a provider.",
  {
    ...providerBlocks,
    secretRef: optional(secretKeyRef("The signing secret. Generated if omitted.")),
    rotationGrace: duration("How long the old secret is accepted once the provider has the new one.", {
      default: "1h",
    }),
    // No default here: a hook that Hookwright could not create again is deleted only where this says so outright.
    deletionPolicy: optional(
      choice(
        "What becomes of the remote hook when the resource is deleted. If omitted: `Delete`, but `Orphan` for a Discord webhook given by its `url`.",
        ["Delete", "Orphan"],
      ),
    ),
    interval: duration("How often the remote hook is checked for drift.", { default: "5m", min: "1s" }),
    dedupeWindow: duration("How long a repeated delivery id counts as a duplicate. `0s` is off.", { default: "96h" }),
    suspend: flag("Leaves the remote hook alone, also on deletion. Events are still received.", { default: false }),
  },
  { rules: [exactlyOneOf(...PROVIDER_NAMES)] },
);

const recentDelivery = object("A request that was received or refused, or an entry of the provider's log.", {
  id: statusText("The event's id, or the id in the provider's log."),
  reportedBy: choice("Whose record this is.", ["hookwright", "provider"]),
  state: choice("What became of it.", ["accepted", "refused", "succeeded", "failed"]),
  event: optional(statusText("The event's type.")),
  guid: optional(statusText("The provider's id for the event.")),
  statusCode: optional(statusCount("The HTTP status of the answer.")),
  message: optional(statusText("Why it was refused or failed.")),
  time: statusTime("When it happened."),
});

export const webhookStatus = object("What Hookwright observed.", {
  ...commonStatus,
  provider: optional(statusText("The provider block in use.")),
  url: optional(statusText("Where the provider sends events.")),
  externalId: optional(statusText("The remote hook's id.")),
  secretName: secretNameStatus,
  recovered: optional(statusCount("Missed events that arrived after Hookwright asked for them again.")),
  lastPing: optional(
    object("The newest ping.", {
      state: choice("What the provider's log says of it.", ["pending", "succeeded", "failed"]),
      statusCode: optional(statusCount("The HTTP status that the provider got.")),
      message: optional(statusText("Why it failed.")),
      time: statusTime("When it was asked for."),
    }),
  ),
  recentDeliveries: optional(list("The newest deliveries.", recentDelivery, { maxItems: HISTORY_LENGTH })),
});

export type WebhookSpec = Static<typeof webhookSpec>;
export type WebhookStatus = Static<typeof webhookStatus>;
export type RecentWebhookDelivery = Static<typeof recentDelivery>;
