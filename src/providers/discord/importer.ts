import { RequestMethod } from "@discordjs/rest";
import { type APIWebhook, Routes } from "discord-api-types/v10";
import { Problem } from "../../core/problem.js";
import type { DiscordBlock } from "../../resources/blocks/discord.js";
import { invalidCredentials } from "../credentials.js";
import type { ImportedHook, Importer } from "../manager.js";
import { isSnowflake } from "./address.js";
import { DiscordApi } from "./api.js";
import { readCredentials } from "./credentials.js";
import { asWebhooks } from "./hook-fields.js";
import { acceptableName } from "./names.js";

export const discordImporter: Importer<DiscordBlock> = {
  places: { guild: "the id of a server", channel: "the id of a channel" },

  async list(place, { credentials: data, runtime, signal }) {
    if (!place || !isSnowflake(place.value)) {
      const message =
        "Give --guild or --channel an id of 17 to 20 digits. Discord's Developer Mode adds Copy ID to its menus.";
      throw new Problem("InvalidArgument", message, { terminal: true });
    }
    const credentials = readCredentials(data);
    if (credentials.kind !== "bot") throw invalidCredentials("Listing webhooks needs a Secret with botToken.");
    const reply = await DiscordApi.for(credentials, runtime).call({
      method: RequestMethod.Get,
      route: place.flag === "guild" ? Routes.guildWebhooks(place.value) : Routes.channelWebhooks(place.value),
      purpose: `list the webhooks of ${place.flag} ${place.value}`,
      signal,
    });
    // Followed channels and other applications' webhooks come without a token, so nothing could be posted with them.
    return asWebhooks(reply)
      .filter(({ token }) => token)
      .map(describe);
  },
};

function describe(webhook: APIWebhook): ImportedHook<DiscordBlock> {
  const name = acceptableName(webhook.name ?? "");
  const notes = [
    webhook.avatar && "It has an avatar, which stays as it is unless spec.discord.avatar is set.",
    !name && "Discord no longer accepts its name, so it will be renamed. Set spec.discord.name to choose how.",
  ];
  return {
    id: webhook.id,
    suggestedName: webhook.name ?? webhook.id,
    block: { channelId: webhook.channel_id ?? undefined, ...(name && { name }) },
    notes: notes.filter((note): note is string => Boolean(note)),
  };
}
