import { beforeAll, expect, test } from "vitest";
import { githubExamples } from "../support/github-examples.js";
import { chat, discordWebhook, fromGithub, posting, type Setup, startWithDiscord } from "./setup.js";

let setup: Setup;

beforeAll(async () => {
  const keyed = { messageKey: "body.key", deleteWhen: "body.done" };
  setup = await startWithDiscord((discord) => [
    chat(discord),
    discordWebhook("forum", { channelId: discord.addChannel({ forum: true }).id }),
    posting("live", "$(body.message)", keyed, { retry: { schedule: ["200ms"] } }),
    posting("twin", "$(body.message)", keyed),
    posting("filed", "Log", { ...keyed, files: [{ name: "$(body.name)", content: "text" }] }),
    posting("post", { content: "$(body.text)", thread_name: "Outage" }, { ...keyed, webhook: "forum" }),
    fromGithub("pulls", { messageKey: "body.pull_request.id" }),
  ]);
});

const current = (id: string) => setup.discord.messages().find((message) => message.id === id);
const resultOf = (name: string, { id }) =>
  setup.server.api(`${setup.server.path("Subscription", name)}/deliveries/${id}/result`);

test("a pull request's message turns from open to merged, across a restart", async () => {
  const opened = githubExamples
    .find(({ name }) => name === "pull_request")
    .examples.find(({ action }) => action === "opened");
  await setup.settled("pulls", await setup.sendGithub("pull_request", opened));
  const { id, embeds } = setup.discord.messages().at(-1);
  expect(embeds[0].title).toContain("opened");
  await setup.server.restart();
  const merged = {
    ...opened,
    action: "closed",
    pull_request: { ...opened.pull_request, state: "closed", merged: true },
  };
  await setup.settled("pulls", await setup.sendGithub("pull_request", merged));
  expect(setup.discord.messages().at(-1)).toMatchObject({ id, embeds: [{ title: expect.stringContaining("merged") }] });
});

test("edits keep their order through a retry", async () => {
  const { id } = await setup.post("live", { key: "order", message: "0" });
  setup.discord.failNext({ status: 500, method: "PATCH" });
  for (const message of ["1", "2", "3"]) await setup.send("live", { key: "order", message });
  await expect.poll(() => current(id).content).toBe("3");
  const edits = setup.discord.requests.filter(({ path, status }) => path.endsWith(id) && status === 200);
  expect(edits.map(({ body }) => body.content)).toEqual(["1", "2", "3"]);
});

test("an edit replaces the whole message, and pings nobody", async () => {
  const first = { content: "a", embeds: [{ title: "b" }], username: "Bot", tts: true, flags: 4096 };
  const { id } = await setup.post("live", { key: "whole", message: first });
  await setup.post("live", { key: "whole", message: { ...first, content: "@everyone", embeds: undefined } });
  expect(current(id)).toMatchObject({ content: "@everyone", embeds: [], pinged: [] });
  await setup.post("live", { key: "whole", message: { embeds: [{ title: "c" }] } });
  expect(current(id)).toMatchObject({ content: "", embeds: [{ title: "c" }] });

  const filed = await setup.post("filed", { key: "whole", name: "one.txt" });
  await setup.post("filed", { key: "whole", name: "two.txt" });
  expect(current(filed.id).attachments).toMatchObject([{ filename: "two.txt" }]);
});

test("other keys, other Subscriptions and events without a key have messages of their own", async () => {
  const before = setup.discord.messages().length;
  for (const [name, key] of [
    ["live", "a"],
    ["live", "b"],
    ["twin", "a"],
    ["live", undefined],
    ["live", undefined],
    ["live", ""],
    ["live", ""],
  ]) {
    await setup.post(name, { key, message: "hello" });
  }
  expect(setup.discord.messages()).toHaveLength(before + 7);
});

test("a forum post is edited, fetched and deleted in its thread", async () => {
  const { id } = await setup.post("post", { key: 1, text: "down" });
  const delivery = await setup.deliver("post", { key: 1, text: "up" });
  expect(await (await resultOf("post", delivery)).json()).toMatchObject({ result: { id, content: "up" } });
  await setup.post("post", { key: 1, done: true });
  expect(current(id)).toBeUndefined();
  expect(await (await resultOf("post", delivery)).text()).not.toContain(id);
});

test("deleting what is not there succeeds, and the key then starts anew", async () => {
  await setup.post("live", { key: "gone", done: true });
  const { id } = await setup.post("live", { key: "gone", message: "one" });
  setup.discord.deleteMessage(id);
  await setup.post("live", { key: "gone", done: true });
  await setup.post("live", { key: "gone", message: "two" });
  expect(setup.discord.requests.slice(-2).map(({ method, status }) => `${method} ${status}`)).toEqual([
    "DELETE 404",
    "POST 200",
  ]);
});

const poll = { question: { text: "Ship?" }, answers: [{ poll_media: { text: "Yes" } }] };

test.each([
  ["was deleted by hand", "first", ({ id }) => setup.discord.deleteMessage(id)],
  ["has a poll", { poll }, () => {}],
  ["is made of layout components", { flags: 32768, components: [{ type: 10, content: "first" }] }, () => {}],
])("a message that %s is followed by a new one, which is then edited", async (key, message, meddle) => {
  const first = await setup.post("live", { key, message });
  meddle(first);
  const second = await setup.post("live", { key, message: "second" });
  expect(second.id).not.toBe(first.id);
  expect(await setup.post("live", { key, message: "third" })).toMatchObject({ id: second.id, content: "third" });
});

test("replaying an older event does not turn the message back", async () => {
  const { server, clock, deliver, post, detail } = setup;
  const older = await deliver("live", { key: "replay", message: "open" });
  clock.advance(1000);
  const { id } = await post("live", { key: "replay", message: "merged" });
  const replayed = await server.api(`${server.path("Subscription", "live")}/deliveries/${older.id}/attempts`, {
    method: "POST",
  });
  const [replayId] = (await replayed.json()).ids;
  await expect.poll(() => detail("live", replayId)).toMatchObject({ state: "succeeded" });
  expect(current(id).content).toBe("merged");
});
