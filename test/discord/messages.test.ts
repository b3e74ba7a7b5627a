import { beforeAll, describe, expect, test } from "vitest";
import { captureToken, secret, webhook } from "../support/manifests.js";
import { chat, discordWebhook, failureOf, fromGithub, posting, type Setup, startWithDiscord } from "./setup.js";

const USER = "300000000000000001";
const ROLE = "300000000000000002";
const PINGS = `@everyone @here <@${USER}> <@!${USER}> <@&${ROLE}>`;
const sender = { id: 1, login: "ada", html_url: "https://example.com/ada", avatar_url: "https://example.com/a.png" };

let setup: Setup;
let thread;

beforeAll(async () => {
  setup = await startWithDiscord((discord) => {
    thread = discord.addThread();
    const files = [
      { name: "$(body.name)", content: "$(body)", contentType: "application/json", description: "The $(event.type)" },
      { name: "dot.png", content: "$(body.image)", encoding: "base64" },
    ];
    const slack = { format: "slack" };
    return [
      chat(discord),
      discordWebhook("forum", { channelId: discord.addChannel({ forum: true }).id }),
      secret("link", { url: discord.addWebhook({ name: "By hand" }).url }),
      discordWebhook("linked", { credentialsRef: { name: "link" } }),
      captureToken("bin", { alias: "bin" }),
      posting("whole", "$(body.message)"),
      posting("unowned", "$(body.message)", { webhook: "linked" }),
      posting("in-forum", "$(body.message)", { webhook: "forum", threadId: "$(body.thread)" }),
      posting("threaded", "hello", { threadId: "$(body.thread)" }),
      posting("files", undefined, { files }, { payload: { template: { content: "See" }, omit: ["password"] } }),
      posting("text", { content: "$(body.text)" }),
      posting("allows", {
        content: "$(body.text)",
        allowed_mentions: { parse: ["everyone"], roles: ["$(body.role)"] },
      }),
      posting("handed", { content: "$(body.text)", allowed_mentions: "$(body.allowed)" }),
      posting("computed", {
        content: "$(body.text)",
        allowed_mentions: { parse: [] },
        "$(body.key)": "$(body.allowed)",
      }),
      posting("slack", undefined, slack),
      posting("slack-allows", { text: "$(body.text)", allowed_mentions: { roles: [ROLE] } }, slack),
      posting("slack-preset", undefined, slack, { payload: { preset: "slack" } }),
      posting("teams", undefined, {}, { payload: { preset: "teams" } }),
      posting("nowhere", "hello", { webhook: "missing" }),
      posting("source", "hello", { webhook: "in" }),
      posting(
        "caught",
        undefined,
        {},
        { sources: [{ captureToken: "bin" }], events: ["request"], payload: { omit: ["pin"] } },
      ),
      fromGithub("native", { format: "github" }, { events: ["issues", "push", "pull_request.opened"] }),
      fromGithub("dropping", { format: "github" }, { events: ["workflow_run", "pull_request.labeled", "release"] }),
      posting("foreign", undefined, { format: "github" }, { events: ["push"] }),
      webhook("managed", {
        github: { org: "acme", events: ["push", "star"], credentialsRef: { name: "none" } },
        suspend: true,
      }),
      fromGithub("unfiltered", { format: "github" }, { sources: [{ webhook: "managed" }], events: undefined }),
    ];
  });
});

describe("the message format", () => {
  test("passes on every field", async () => {
    const embed = {
      title: "Deployed",
      url: "https://example.com/deploys/7",
      color: 255,
      timestamp: "2026-01-02T03:04:05Z",
      author: { name: "Ada", url: "https://example.com/ada", icon_url: "https://example.com/ada.png" },
      footer: { text: "production" },
      image: { url: "https://example.com/graph.png" },
      fields: [{ name: "Version", value: "1.2", inline: true }],
    };
    const poll = { question: { text: "Keep it?" }, answers: [{ poll_media: { text: "Yes" } }], duration: 2 };
    const parts = { content: "Hello", tts: true, flags: 4096, embeds: [embed], poll };
    const avatar = "https://example.com/bot.png";
    const message = await setup.post("whole", { message: { ...parts, username: "Deploys", avatar_url: avatar } });
    expect(message).toMatchObject({ ...parts, author: { username: "Deploys", avatar } });
    expect(setup.discord.requests.at(-1)).toMatchObject({ version: 10, query: { wait: "true" } });
  });

  test("sends components through a webhook that no application owns", async () => {
    const components = [{ type: 1, components: [{ type: 2, style: 5, label: "Open", url: "https://example.com/" }] }];
    expect(await setup.post("unowned", { message: { content: "Hello", components } })).toMatchObject({ components });
  });

  test("opens a forum post with tags, or writes in the one that is named", async () => {
    const message = { content: "Hello", thread_name: "Outage", applied_tags: [ROLE] };
    const { channel_id: id } = await setup.post("in-forum", { message, thread: null });
    expect(setup.discord.threads.get(id)).toMatchObject({ name: "Outage", tags: [ROLE] });
    expect(await setup.post("in-forum", { message, thread: id })).toMatchObject({ channel_id: id });
    expect(await setup.post("threaded", { thread: thread.id })).toMatchObject({ channel_id: thread.id });
  });

  test("attaches files, without what `omit` cuts, under names that stay names", async () => {
    const body = { name: '../a"\r\nb.json', image: "iVBORw0K" };
    const [json, image] = (await setup.post("files", { ...body, password: "hunter2" })).attachments;
    expect(json).toMatchObject({
      filename: ".._a_  b.json",
      content_type: "application/json",
      description: "The files",
    });
    expect(JSON.parse(Buffer.from(json.base64, "base64").toString())).toEqual({ ...body, type: "files" });
    expect(image).toMatchObject({ filename: "dot.png", base64: body.image });
  });

  test.each(["Discord bot", "here", " ", "a ``` b"])(
    "the username %j gives way to the webhook's own",
    async (username) => {
      const message = await setup.post("whole", { message: { content: username.repeat(2) + 1, username } });
      expect(message).toMatchObject({ content: username.repeat(2) + 1, author: { username: "chat" } });
    },
  );

  test("an empty or odd value from an event does not lose the message", async () => {
    const fields = [{ name: "Count", value: 3 }, null, { name: "", value: null }];
    const embed = { title: 7, url: "", author: { name: null }, image: { url: "no url" }, timestamp: "", fields };
    const { embeds } = await setup.post("whole", { message: { avatar_url: "", embeds: [embed, { description: "" }] } });
    const shown = [
      { name: "Count", value: "3" },
      { name: "\u200b", value: "\u200b" },
    ];
    expect(embeds).toEqual([{ type: "rich", title: "7", fields: shown }]);
  });

  test.each([
    [
      "whole",
      { message: { embeds: [{ title: "a", color: 2 ** 24 }] } },
      "status",
      "embeds[0].color: int value should be less",
    ],
    ["whole", { message: {} }, "status", "Cannot send an empty message (50006). The template must give content"],
    ["in-forum", { message: { content: "a" }, thread: "" }, "status", "Set thread_name in the template"],
    ["threaded", { thread: "300000000000000009" }, "status", "Unknown Channel (10003)"],
    ["threaded", { thread: "../../x?y" }, "render", "not an id of 17 to 20 digits"],
    ["whole", { message: { components: Array(41).fill({}) } }, "render", "41 components, and Discord takes 40"],
    ["whole", { message: [1] }, "render", "Correct payload.template"],
    ["files", { name: "a", image: "not base64!" }, "render", "files[1].content is not base64"],
    ["text", {}, "render", "payload.template.content"],
  ])("%s with %j fails at once, and says why", async (name, body, cause, words) => {
    const delivery = await setup.deliver(name, body);
    expect(delivery).toMatchObject({ state: "failed", attempts: 1, cause });
    expect(failureOf(delivery)).toContain(words);
    for (const { token } of setup.discord.webhooks()) expect(JSON.stringify(delivery)).not.toContain(token);
  });

  test("a captured request is summarised without what `omit` cuts, or its query's values", async () => {
    await setup.server.ready("CaptureToken", "bin");
    await fetch(`${setup.server.publicUrl}/bin?key=s3cret`, { method: "PUT", body: '{"door":"open","pin":"4711x"}' });
    await expect.poll(() => setup.discord.messages().at(-1)?.embeds[0]?.title).toBe("PUT request captured");
    const shown = JSON.stringify(setup.discord.messages().at(-1));
    expect(shown).toContain("door");
    expect(shown).not.toMatch(/s3cret|4711x/);
  });

  test.each(["text", "files", "threaded", "native"])("a ping of %s arrives, whatever its templates", async (name) => {
    const { server, discord } = setup;
    expect((await server.api(`${server.path("Subscription", name)}/pings`, { method: "POST" })).status).toBe(204);
    await expect
      .poll(() => discord.messages().at(-1)?.embeds[0])
      .toMatchObject({ title: "Ping", footer: { text: name } });
  });
});

describe("mentions", () => {
  const allowed = { parse: ["everyone", "users", "roles"] };

  test.each([
    ["text", { text: PINGS }],
    ["whole", { message: { content: PINGS, allowed_mentions: allowed } }],
    ["whole", { message: { flags: 32768, components: [{ type: 10, content: PINGS }] } }],
    ["handed", { text: PINGS, allowed }],
    ["computed", { text: PINGS, key: "allowed_mentions", allowed }],
    ["slack", { text: `${PINGS} <!channel> <!here|here> &lt;@&amp;${ROLE}&gt;`, allowed_mentions: allowed }],
  ])("%s with %j pings nobody", async (name, body) => {
    const message = await setup.post(name, body);
    expect(JSON.stringify(message)).toContain(USER);
    expect(message.pinged).toEqual([]);
  });

  test("the template's own allowed_mentions pings those it names, and no others", async () => {
    expect((await setup.post("allows", { text: PINGS, role: ROLE })).pinged).toEqual(["everyone", `role:${ROLE}`]);
    expect((await setup.post("allows", { text: PINGS, role: "" })).pinged).toEqual(["everyone"]);
    expect((await setup.post("slack-allows", { text: PINGS })).pinged).toEqual([`role:${ROLE}`]);
  });
});

describe("the other formats", () => {
  test("slack takes a message as Slack would", async () => {
    const attachments = [{ color: "good", text: "Body", ts: "1700000000.5", fields: [{ title: "A", value: 1 }] }];
    const message = await setup.post("slack", { text: "Title", username: "Desk", attachments });
    const embed = { description: "Body", fields: [{ name: "A", value: "1" }] };
    expect(message).toMatchObject({ content: "Title", author: { username: "Desk" }, embeds: [embed] });
  });

  test("a preset in the slack format has Discord's escapes", async () => {
    const { embeds } = await setup.post("slack-preset", { message: "**loud**" });
    expect(JSON.stringify(embeds)).toContain(JSON.stringify("\\*\\*loud\\*\\*").slice(1, -1));
  });

  test.each([false, true])("github gets JSON and the event's name (from a form: %s)", async (form) => {
    const payload = { action: "opened", sender, repository: { full_name: `acme/${form}` } };
    expect(await setup.settled("native", await setup.sendGithub("issues", payload, { form }))).toMatchObject({
      state: "succeeded",
    });
    expect(setup.discord.messages().at(-1).embeds[0].title).toBe(`[acme/${form}] issues.opened`);
  });

  test.each([
    ["dropping", "drops workflow_run, pull_request.labeled. Use format: message"],
    ["unfiltered", "drops star."],
    ["foreign", "the events of in, which is not GitHub"],
    ["native", undefined],
  ])("%s is warned of what Discord would drop", async (name, words) => {
    await setup.server.ready("Subscription", name);
    const warning = await setup.server.condition("Subscription", name, "Warning");
    expect(warning?.message).toEqual(words && expect.stringContaining(words));
  });
});

test.each([
  ["nowhere", 'There is no Webhook "missing"'],
  ["source", 'Webhook "in" has no discord block'],
  ["teams", "Discord cannot show the teams preset"],
])("the Subscription %s is not ready, and says why", async (name, words) => {
  const expected = { status: "False", message: expect.stringContaining(words) };
  await expect.poll(() => setup.server.condition("Subscription", name)).toMatchObject(expected);
});
