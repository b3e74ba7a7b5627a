import type { DiscordBlock } from "../../resources/blocks/discord.js";
import type { Provider } from "../provider.js";

export const discord: Provider<DiscordBlock> = {
  title: "Discord",
  loadManager: async () => (await import("./manager.js")).discordManager,
};
