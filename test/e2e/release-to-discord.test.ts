import { expect, test } from "vitest";
import { startDiscord } from "../simulators/discord/index.js";
import { startGithub } from "../simulators/github/index.js";
import { cleanUpLater } from "../support/cleanup.js";
import { githubExamples } from "../support/github-examples.js";
import { spawnHookwright } from "../support/hookwright.js";
import { CHANNEL_ID, README_MANIFESTS } from "../support/readme.js";

test("the README's manifests turn a GitHub release into a Discord message, and status says so", async () => {
  const [github, discord] = [await startGithub(), await startDiscord()];
  cleanUpLater(() => Promise.all([github.close(), discord.close()]));
  discord.addChannel({ id: CHANNEL_ID });
  const server = await spawnHookwright({
    manifests: README_MANIFESTS,
    env: {
      HOOKWRIGHT_SECRET_GITHUB_TOKEN: `${github.token}\n`,
      HOOKWRIGHT_SECRET_GITHUB_BASE_URL: github.url,
      HOOKWRIGHT_SECRET_DISCORD_BOT_TOKEN: discord.botToken,
      HOOKWRIGHT_SECRET_DISCORD_BASE_URL: discord.baseUrl,
    },
  });
  await server.ready("Webhook", "acme");
  await server.ready("Subscription", "announce");
  await server.ready("CaptureToken", "debug");
  expect((await server.ready("Webhook", "releases")).status.secretName).toBe("releases-webhook");

  const releases = githubExamples.find(({ name }) => name === "release").examples;
  const published = releases.find(({ action, release }) => action === "published" && !release.prerelease);
  const prerelease = { ...published, release: { ...published.release, prerelease: true } };
  for (const payload of [prerelease, { ...published, action: "edited" }, published]) {
    expect(await github.send("acme", "release", payload)).toMatchObject([{ statusCode: 202 }]);
  }
  await expect
    .poll(() => server.status("Subscription", "announce"))
    .toMatchObject({
      deliveries: { pending: 0, succeeded: 1, failed: 0 },
      recentDeliveries: [{ event: "release.published", state: "succeeded", statusCode: 200, attempts: 1 }],
    });
  expect(discord.messages()).toMatchObject([
    { content: `${published.repository.name} ${published.release.tag_name} is out` },
  ]);
  expect((await server.cli(["get", "subscriptions"])).stdout).toMatch(/announce +True +Subscribed +0 +1 +0/);

  expect(await server.stop()).toBe(0);
  expect([github.hooks().length, discord.webhooks().length]).toEqual([1, 1]);
});
