import { Octokit } from "@octokit/rest";
import { beforeAll, expect, test } from "vitest";
import { startDiscord } from "../simulators/discord/index.js";
import { startGithub } from "../simulators/github/index.js";
import { cleanUpLater } from "../support/cleanup.js";
import { startHookwright } from "../support/hookwright.js";
import { secret, subscription, webhook } from "../support/manifests.js";
import { describedApi, settled } from "./fixture.js";

let github;
let discord;
let server;
let api;
let log;

beforeAll(async () => {
  [github, discord] = await Promise.all([startGithub(), startDiscord({ rateLimits: false })]);
  cleanUpLater(() => Promise.all([github.close(), discord.close()]));
  github.quirks.pingsNewHooks = false;
  const manifests = [
    secret("github", github.credentials),
    secret("discord", discord.credentials),
    webhook("acme", { github: { org: "acme", events: ["issues"], credentialsRef: { name: "github" } } }),
    webhook("chat", { discord: { channelId: discord.channelId, credentialsRef: { name: "discord" } } }),
    subscription("announce", {
      sources: [{ webhook: "acme" }],
      payload: { template: { content: "Issue $(body.number) was $(body.action)" } },
      destination: { discord: { webhook: "chat", messageKey: "body.number" } },
    }),
  ];
  server = await startHookwright({ manifests });
  await server.ready("Webhook", "acme");
  await server.ready("Subscription", "announce");
  api = await describedApi(server);
  log = `${server.path("Webhook", "acme")}/deliveries`;
  for (const action of ["opened", "closed"]) await github.send("acme", "issues", { action, number: 7 });
  await settled(server, "announce", "succeeded", 2);
});

test("GitHub's own client pages through GitHub's log, whose ids stay exact", async () => {
  const octokit = new Octokit({ auth: server.apiKey, baseUrl: server.adminUrl });
  const entries = await octokit.paginate(`GET ${log}`, { per_page: 1 });
  const theirs = github.hooks("acme")[0].deliveries.map(({ id }) => `${id}`);
  expect(entries.map(({ id }) => id).sort()).toEqual(theirs.sort());
  expect(entries.at(-1)).toMatchObject({
    id: expect.stringMatching(/^\d{19}$/),
    action: "opened",
    reported_by: "provider",
  });

  const { body } = await api(`${log}/${entries.at(-1).id}`);
  expect(body.request.payload).toEqual({ action: "opened", number: 7 });
  const ours = (await api(`${log}?log=hookwright`)).body;
  expect(ours.map(({ guid }) => guid)).toEqual(entries.map(({ guid }) => guid));
  expect((await api(`${log}/1`)).status).toBe(404);
});

test("replay has GitHub send an entry again", async () => {
  const [entry] = JSON.parse((await server.cli(["deliveries", "acme", "-o", "json"])).stdout);
  const { stdout } = await server.cli(["replay", "webhook/acme", entry.id]);
  expect(stdout).toBe(`Asked the provider to send ${entry.id} again.\n`);
  await expect.poll(async () => (await api(log)).body[0]).toMatchObject({ guid: entry.guid, redelivery: true });
});

test("ping waits for GitHub's verdict", async () => {
  expect(await server.cli(["ping", "acme"])).toMatchObject({
    code: 0,
    stdout: "webhook/acme: the ping succeeded (202)\n",
  });
});

test("a delivery's Discord message is fetched as it stands, after a later edit", async () => {
  const first = (await settled(server, "announce", "succeeded", 2)).at(-1);
  const { request, result } = JSON.parse((await server.cli(["deliveries", first.id, "--result", "-o", "json"])).stdout);
  expect(request.payload.content).toBe("Issue 7 was opened");
  expect(result.content).toBe("Issue 7 was closed");
});

test("a Discord Webhook's secret is its URL, and no other reply holds its token", async () => {
  const [{ token }] = discord.webhooks();
  expect((await api(`${server.path("Webhook", "chat")}/secret`)).body.value).toContain(token);
  const [{ id }] = await settled(server, "announce", "succeeded", 2);
  const delivery = `${server.path("Subscription", "announce")}/deliveries/${id}`;
  for (const path of ["/api/v1/overview", "/api/v1/webhooks", delivery, `${delivery}/result`])
    expect((await api(path)).text).not.toContain(token);
});

test("a token that GitHub refuses is a 502, and not the caller's 401", async () => {
  github.accounts.revoke(github.token);
  expect(await api(log)).toMatchObject({ status: 502, body: { reason: "Unauthorized" } });
});
