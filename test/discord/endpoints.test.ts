import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { secret } from "../support/manifests.js";
import { chat, discordWebhook, fromGithub, posting, startWithDiscord } from "./setup.js";

const page = readFileSync(new URL("../../docs/providers/discord.md", import.meta.url), "utf8");

test("every endpoint in the documentation's table is reached through the product, and no other", async () => {
  const documented = [...page.matchAll(/^\| `((?:GET|POST|PATCH|DELETE) \/\S+)`/gm)].map(([, endpoint]) => endpoint);
  expect(new Set(documented).size).toBe(15);

  let rest: object[];
  const { discord, server, withSources, post, deliver, settled, sendGithub, deliveries } = await startWithDiscord(
    (d) => {
      const linked = { credentialsRef: { name: "link" }, name: "Renamed" };
      rest = [
        secret("link", { url: d.addWebhook({ name: "By hand" }).url }),
        discordWebhook("linked", linked, { deletionPolicy: "Delete" }),
        posting("live", "$(body.text)", { messageKey: "'one'", deleteWhen: "body.text == 'done'" }),
        posting("slack", { text: "hello" }, { format: "slack" }),
        fromGithub("native", { format: "github" }),
      ];
      return [chat(d), ...rest];
    },
  );
  await post("live", { text: "first" });
  const { id } = await deliver("live", { text: "second" });
  expect((await deliveries("live", `/${id}/result`)).result.content).toBe("second");
  await post("live", { text: "done" });
  await post("slack");
  const sender = { id: 1, login: "ada", html_url: "https://example.com/ada", avatar_url: "https://example.com/a.png" };
  await settled("native", await sendGithub("push", { sender }));
  await server.ready("Webhook", "linked");
  const renamed = discordWebhook("chat", { channelId: discord.channelId, name: "Renamed" });
  await server.update("Webhook", "chat", withSources([renamed, ...rest]));

  const env = {
    HOOKWRIGHT_SECRET_DISCORD_BOT_TOKEN: discord.botToken,
    HOOKWRIGHT_SECRET_DISCORD_BASE_URL: discord.baseUrl,
  };
  expect(await server.cli(["import", "discord", "--guild", discord.guildId], { env })).toMatchObject({ code: 0 });
  server.apply(withSources([]));
  await expect.poll(() => discord.webhooks()).toEqual([]);

  expect(discord.requests.filter(({ status }) => status >= 300)).toEqual([]);
  expect(new Set(discord.requests.map(({ endpoint }) => endpoint))).toEqual(new Set(documented));
});
