import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { secret } from "../support/manifests.js";
import { chat, discordWebhook, png, posting, startWithDiscord } from "./setup.js";

const byUrl = (url: string, block: object = {}, rest: object = {}) => [
  secret("link", { url }),
  discordWebhook("chat", { credentialsRef: { name: "link" }, ...block }, rest),
];

describe("with a bot token", () => {
  test("a webhook is created, renamed, given an avatar and moved, and keeps its URL", async () => {
    const { discord, server, withSources, issuedUrl, afterPasses } = await startWithDiscord((d) => [chat(d)]);
    const { status } = await server.ready("Webhook", "chat");
    const [hook] = discord.webhooks();
    expect(status).toMatchObject({ externalId: hook.id, secretName: "chat-webhook" });
    expect(hook).toMatchObject({ name: "chat", avatar: null });
    expect(await issuedUrl("chat")).toBe(hook.url);

    const { id: channelId } = discord.addChannel();
    const block = { channelId, name: " Release   notes ", avatar: png("one") };
    await server.update("Webhook", "chat", withSources([discordWebhook("chat", block)]));
    expect(discord.webhooks()).toMatchObject([
      { id: hook.id, name: "Release notes", channelId, avatar: expect.any(String) },
    ]);
    expect(await issuedUrl("chat")).toBe(hook.url);

    await server.restart();
    const reads = discord.requests.length;
    await afterPasses(() => discord.requests.length).toBeGreaterThan(reads + 2);
    expect(discord.writes).toBe(2);
    expect(server.logText).not.toMatch(new RegExp(`${hook.token}|${discord.botToken}`));
  });

  test("hand edits are repaired, and only an avatar that Hookwright set is removed", async () => {
    const declare = (d) => [discordWebhook("chat", { channelId: d.channelId, avatar: png("ours") })];
    const { discord, server, withSources, afterPasses } = await startWithDiscord(declare);
    await server.ready("Webhook", "chat");
    const [hook] = discord.webhooks();
    const declared = { ...hook };
    discord.editWebhook(hook.id, { name: "Mine", avatar: png("theirs"), channelId: discord.addChannel().id });
    await afterPasses(() => hook).toEqual(declared);

    await server.update("Webhook", "chat", withSources([chat(discord)]));
    expect(hook.avatar).toBeNull();
    discord.editWebhook(hook.id, { name: "Mine", avatar: png("theirs") });
    await afterPasses(() => hook.name).toBe("chat");
    expect(hook.avatar).not.toBeNull();
  });

  test("only this bot's webhook of that name in that channel is found again", async () => {
    let own;
    const { discord, server } = await startWithDiscord((d) => {
      d.addWebhook({ name: "chat" });
      d.addWebhook({ name: "chat", bot: d.addBot() });
      d.addWebhook({ name: "chat", bot: d.botToken, channelId: d.addChannel().id });
      d.addWebhook({ name: "other", bot: d.botToken });
      own = d.addWebhook({ name: "chat", bot: d.botToken });
      return [chat(d)];
    });
    expect((await server.ready("Webhook", "chat")).status.externalId).toBe(own.id);
    expect(discord.writes).toBe(0);
  });

  test("one deleted by hand is not called again, and its deliveries go to the one made at once in its place", async () => {
    const seldomChecked = ({ channelId }) => discordWebhook("chat", { channelId }, { interval: "1d" });
    const declare = (d) => [seldomChecked(d), posting("note", "$(body.text)", { messageKey: "body.id" })];
    const { discord, server, post, send, issuedUrl } = await startWithDiscord(declare);
    await post("note", { id: 1, text: "before" });
    const [old] = discord.webhooks();
    discord.deleteWebhook(old.id);
    for (const id of [1, 2, 3]) await send("note", { id, text: `after ${id}` });

    await expect.poll(() => discord.webhooks()).toHaveLength(1);
    await expect.poll(() => discord.messages()).toHaveLength(4);
    const [fresh] = discord.webhooks();
    expect(await issuedUrl("chat")).toBe(fresh.url);
    expect(
      discord
        .messages(fresh.id)
        .map(({ content }) => content)
        .sort(),
    ).toEqual(["after 1", "after 2", "after 3"]);
    expect(discord.requests.filter(({ path, status }) => path.includes(old.token) && status === 404)).toHaveLength(1);
    await server.ready("Subscription", "note");
  });

  test("a resource's name that Discord would refuse is mended for the default", async () => {
    const declare = ({ channelId }) =>
      ["discord", "team-discord-alerts"].map((name) => discordWebhook(name, { channelId }));
    const { discord } = await startWithDiscord(declare);
    await expect
      .poll(() =>
        discord
          .webhooks()
          .map(({ name }) => name)
          .sort(),
      )
      .toEqual(["Hookwright", "team-alerts"]);
  });

  test("a 429 with no headers is waited out, and a 5xx does not repeat a create at once", async () => {
    const { discord, server, afterPasses } = await startWithDiscord((d) => {
      d.failNext({ status: 429, html: true });
      d.failNext({ status: 502, method: "POST" });
      return [chat(d)];
    });
    await expect.poll(() => server.logText).toContain("rate limit");
    await afterPasses(() => discord.webhooks()).toHaveLength(1);
    const calls = discord.requests.slice(0, 5).map(({ method, status }) => `${method} ${status}`);
    expect(calls).toEqual(["GET 429", "GET 200", "POST 502", "GET 200", "POST 200"]);
    expect(discord.requests[1].time - discord.requests[0].time).toBeGreaterThanOrEqual(5000);
  });
});

describe("with a URL", () => {
  test("the webhook is changed with its token, on version 10, and left in place by default", async () => {
    const declare = (d) => byUrl(`${d.addWebhook({ name: "Old" }).url}/github\n`, { name: "New", avatar: png("a") });
    const { discord, server, withSources, issuedUrl } = await startWithDiscord(declare);
    await server.ready("Webhook", "chat");
    expect(discord.webhooks()).toMatchObject([{ name: "New", avatar: expect.any(String) }]);
    expect(await issuedUrl("chat")).toBe(discord.webhooks()[0].url);
    expect(new Set(discord.requests.map(({ version }) => version))).toEqual(new Set([10]));
    server.apply(withSources([]));
    await expect.poll(() => server.get("Webhook", "chat")).toBeUndefined();
    expect(discord.webhooks()).toHaveLength(1);
  });

  test("a thread in the URL is where messages go", async () => {
    let thread;
    const { post } = await startWithDiscord((d) => {
      thread = d.addThread();
      return [...byUrl(`${d.addWebhook({ name: "Old" }).url}?thread_id=${thread.id}`), posting("note", "hello")];
    });
    expect(await post("note")).toMatchObject({ channel_id: thread.id, content: "hello" });
  });

  test("a deleted webhook is asked for once, until the Secret has another", async () => {
    const { discord, server, withSources } = await startWithDiscord((d) => {
      const { id, url } = d.addWebhook({ name: "Old" });
      d.deleteWebhook(id);
      return byUrl(url);
    });
    const gone = { reason: "NotFound", message: expect.stringContaining("was deleted at Discord") };
    await expect.poll(() => server.condition("Webhook", "chat")).toMatchObject(gone);
    const url = discord.baseUrl + discord.requests[0].path;
    await server.update("Webhook", "chat", withSources(byUrl(url, { name: "Renamed" })));
    expect(discord.requests).toHaveLength(1);
    server.apply(withSources(byUrl(discord.addWebhook({ name: "New" }).url, { name: "Renamed" })));
    await expect.poll(() => discord.webhooks()).toMatchObject([{ name: "Renamed" }]);
  });
});

test("each wrong setting has its own reason and fix, and no token is shown", async () => {
  const cases = [];
  const { discord, server } = await startWithDiscord((d) => {
    const { channelId, baseUrl, botToken } = d;
    const person = d.addWebhook({ name: "By hand" });
    const closed = Object.assign(d.addChannel(), { forbidden: true });
    const full = d.addChannel();
    for (let n = 0; n < 15; n++) d.addWebhook({ name: `n${n}`, channelId: full.id });
    cases.push(
      [{ botToken: "a-revoked-token", baseUrl }, { channelId }, "Unauthorized", "Put a current botToken"],
      [d.credentials, { channelId: closed.id }, "Forbidden", "Manage Webhooks"],
      [d.credentials, { channelId: d.newId() }, "NotFound", "Check channelId"],
      [
        d.credentials,
        { channelId: full.id },
        "Rejected",
        "Maximum number of webhooks reached (15) (30007). Delete one",
      ],
      [d.credentials, { channelId, avatar: "data:image/png;base64,AAAA" }, "Rejected", "avatar: Invalid image data"],
      [d.credentials, {}, "InvalidSpec", "needs spec.discord.channelId"],
      [{ botToken, baseUrl: `${baseUrl}/nowhere` }, { channelId }, "NotFound", "Check the Secret's baseUrl"],
      [{ botToken, baseUrl: "no url" }, { channelId }, "InvalidCredentials", "baseUrl must be"],
      [{ botToken: "two\nlines", baseUrl }, { channelId }, "InvalidCredentials", "Copy it again"],
      [{ token: botToken, baseUrl }, { channelId }, "InvalidCredentials", "needs botToken"],
      [{ ...d.credentials, url: person.url }, {}, "InvalidCredentials", "Keep one"],
      [{ url: `${baseUrl}/${person.token}` }, {}, "InvalidCredentials", "Copy Webhook URL"],
      [{ url: `${person.url}x` }, {}, "Unauthorized", "Invalid Webhook Token (50027)"],
      [
        { url: d.addWebhook({ name: "Fixed" }).url },
        { channelId: closed.id },
        "Forbidden",
        "only a bot token can move it",
      ],
    );
    return cases.flatMap(([data, block], n) => [
      secret(`case-${n}`, data),
      discordWebhook(`case-${n}`, { ...block, credentialsRef: { name: `case-${n}` } }),
    ]);
  });
  for (const [n, [, , reason, words]] of cases.entries()) {
    const expected = { status: "False", reason, message: expect.stringContaining(words) };
    await expect.poll(() => server.condition("Webhook", `case-${n}`)).toMatchObject(expected);
  }
  const shown = server.logText + JSON.stringify(await server.json("/api/v1/webhooks"));
  for (const token of [discord.botToken, "a-revoked-token", ...discord.webhooks().map((hook) => hook.token)]) {
    expect(shown).not.toContain(token);
  }
});

test("what is imported plans as no change, and a hand edit as just that edit", async () => {
  const { discord, server } = await startWithDiscord(() => []);
  const edited = discord.addWebhook({ name: "Déploiements 🚀", avatar: png("a") });
  discord.addWebhook({ name: "Alerts", bot: discord.botToken, channelId: discord.addChannel().id });
  const foreign = discord.addWebhook({ name: "Another app's", bot: discord.addBot() });
  const env = {
    HOOKWRIGHT_SECRET_DISCORD_BOT_TOKEN: discord.botToken,
    HOOKWRIGHT_SECRET_DISCORD_BASE_URL: discord.baseUrl,
  };

  const { code, stdout, stderr } = await server.cli(["import", "discord", "--guild", discord.guildId], { env });
  expect(code, stderr).toBe(0);
  expect(stdout.match(/^kind: Webhook$/gm)).toHaveLength(2);
  expect(stdout).not.toMatch(new RegExp(`${foreign.id}|${edited.token}`));
  const channel = await server.cli(["import", "discord", "--channel", discord.channelId], { env });
  expect(channel.stdout.match(/(?<=external-id: .)\d+/g)).toEqual([edited.id]);
  await server.stop();
  server.apply(stdout);
  const plan = () => server.cli(["plan", "-f", server.manifestDir, "--data-dir", join(server.dir, "none")], { env });
  expect(await plan()).toMatchObject({ code: 0 });

  discord.editWebhook(edited.id, { name: "Renamed by hand" });
  const changed = await plan();
  expect(changed.code).toBe(2);
  expect(changed.stdout).toMatch(/name.*Renamed by hand.*Déploiements/s);
  expect(changed.stdout).not.toMatch(/avatar|channelId/);
  expect(discord.writes).toBe(0);
});
