import type { DiscordBlock } from "../../resources/blocks/discord.js";
import type { Manager } from "../manager.js";
import { BotClient } from "./bot-client.js";
import { readCredentials } from "./credentials.js";
import { discordImporter } from "./importer.js";
import { UrlClient } from "./url-client.js";

export const discordManager: Manager<DiscordBlock> = {
  async connect(connection) {
    const credentials = readCredentials(connection.credentials);
    return credentials.kind === "bot" ? new BotClient(connection, credentials) : new UrlClient(connection, credentials);
  },
  importer: discordImporter,
};
