import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { awkwardText } from "../presets/awkward-text.js";
import { githubExamples } from "../support/github-examples.js";
import { chat, failureOf, fromGithub, posting, type Setup, startWithDiscord } from "./setup.js";

let setup: Setup;

beforeAll(async () => {
  setup = await startWithDiscord((discord) => [
    chat(discord),
    fromGithub("preset"),
    posting("whole", "$(body.message)"),
    posting("slack", "$(body.message)", { format: "slack" }),
  ]);
});

test("each of GitHub's 329 example payloads becomes a message that Discord takes", async () => {
  const { discord, sendGithub } = setup;
  await setup.server.ready("Subscription", "preset");
  const before = discord.requests.length;
  for (const { name, examples: payloads } of githubExamples)
    await Promise.all(payloads.map((payload) => sendGithub(name, payload)));
  await expect.poll(() => discord.requests.length - before).toBe(329);
  expect(discord.requests.slice(before).filter(({ status }) => status !== 200)).toEqual([]);
  for (const { embeds } of discord.messages()) expect(embeds[0].title).not.toMatch(/undefined|\[object|^Event$/);
});

test("an issue with any title, body and labels becomes a message that Discord takes", async () => {
  const [example] = githubExamples.find(({ name }) => name === "issues").examples;
  const property = fc.asyncProperty(awkwardText, awkwardText, awkwardText, async (title, body, name) => {
    const issue = { ...example.issue, title, body, labels: [{ name }], html_url: name };
    const payload = { ...example, issue, sender: { login: name }, repository: { full_name: title } };
    const delivery = await setup.settled("preset", await setup.sendGithub("issues", payload));
    expect(delivery.state, failureOf(delivery)).toBe("succeeded");
    expect(JSON.stringify(setup.discord.messages().at(-1).embeds)).not.toMatch(/@everyone|@here/);
  });
  await fc.assert(property, { seed: 5, numRuns: 60 });
});

const some = (item, maxLength: number) => fc.array(item, { maxLength, size: "max" });
const texts = (...keys: string[]) => Object.fromEntries(keys.map((key) => [key, awkwardText]));
const shortish = awkwardText.map((text) => text.slice(0, 1500));

test.each([
  [
    "whole",
    fc.record({
      ...texts("username", "avatar_url"),
      content: awkwardText.map((text) => `a${text}`),
      embeds: some(
        fc.record({
          ...texts("title", "description", "url"),
          author: fc.record(texts("name")),
          footer: fc.record(texts("text")),
          fields: some(fc.record({ name: shortish, value: shortish }), 27),
        }),
        12,
      ),
    }),
  ],
  [
    "slack",
    fc.record({
      text: awkwardText.map((text) => `a${text}`),
      attachments: some(
        fc.record({
          ...texts("title", "pretext", "text", "footer", "color"),
          fields: some(fc.record({ title: shortish, value: shortish }), 27),
        }),
        12,
      ),
    }),
  ],
])("any text in any place of a template (%s) is cut to fit", async (name, messages) => {
  const property = fc.asyncProperty(messages, async (message) => {
    expect((await setup.post(name, { message })).pinged).toEqual([]);
  });
  await fc.assert(property, { seed: 6, numRuns: 15, endOnFailure: true });
});

test("text is cut between characters, counted in code points, and ends in an ellipsis", async () => {
  const family = "👩‍👩‍👧";
  expect((await setup.post("whole", { message: "😀".repeat(2000) })).content).toBe("😀".repeat(2000));
  expect((await setup.post("whole", { message: family.repeat(401) })).content).toBe(`${family.repeat(399)}…`);
});

test("the total of 6000 is taken from the longest texts", async () => {
  const embed = { title: "Kept whole", description: "x".repeat(4000) };
  const { embeds } = await setup.post("whole", { message: { embeds: [embed, embed] } });
  expect(embeds).toMatchObject(Array(2).fill({ title: "Kept whole", description: `${"x".repeat(2989)}…` }));
});

test("polls and components are cut too", async () => {
  const long = "y".repeat(5000);
  const poll = { question: { text: long }, answers: Array(11).fill({ poll_media: { text: long } }) };
  expect((await setup.post("whole", { message: { poll } })).poll.answers).toHaveLength(10);
  const button = { type: 2, style: 5, label: long, url: "https://example.com/" };
  const section = { type: 9, components: Array(2).fill({ type: 10, content: long }), accessory: button };
  const { components } = await setup.post("whole", { message: { flags: 32768, components: [section] } });
  expect(components[0].components[1].content).toBe(`${"y".repeat(1999)}…`);
});
