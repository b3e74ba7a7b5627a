import { expect, test } from "vitest";
import { secret } from "../support/manifests.js";
import { chat, discordWebhook, posting, startWithDiscord } from "./setup.js";

const noRetries = { retry: { schedule: [] } };
const statuses = (discord) =>
  discord.requests.filter(({ endpoint }) => endpoint === "POST /webhooks/{id}/{token}").map(({ status }) => status);

test("two Subscriptions share a webhook's limit, and keep under it with no 429", async () => {
  const declare = (d) => [chat(d), ...["one", "two"].map((name) => posting(name, `${name} $(body.n)`, {}, noRetries))];
  const setup = await startWithDiscord(declare, { rateLimits: true });
  const numbers = [...Array(12).keys()];
  await setup.server.ready("Subscription", "two");
  for (const n of numbers) for (const name of ["one", "two"]) await setup.send(name, { n });
  // The clock moves on only while nothing is being sent, so that it does not cut windows short.
  let seen = 0;
  await expect
    .poll(() => {
      if (setup.discord.requests.length === seen) setup.clock.advance(250);
      seen = setup.discord.requests.length;
      return setup.discord.messages().length;
    })
    .toBe(24);
  expect(statuses(setup.discord)).toEqual(Array(24).fill(200));
  const contents = setup.discord.messages().map(({ content }) => content);
  expect(contents.filter((content) => content.startsWith("one"))).toEqual(numbers.map((n) => `one ${n}`));
});

test.each([
  ["shared", { scope: "shared", retryAfter: 600 }, 600_000, ["elsewhere"]],
  ["global", { scope: "global", retryAfter: 600 }, 600_000, []],
])("a %s 429 holds what it applies to, and spends no attempt", async (_, fault, waitMs, unaffected) => {
  const setup = await startWithDiscord((d) => [
    chat(d),
    discordWebhook("other", { channelId: d.addChannel().id }),
    ...["one", "two"].map((name) => posting(name, name, {}, noRetries)),
    posting("elsewhere", "elsewhere", { webhook: "other" }),
  ]);
  const { discord, server, clock, send } = setup;
  for (const name of ["one", "two", "elsewhere"]) await server.ready("Subscription", name);
  discord.failNext({ status: 429, method: "POST", ...fault });
  const limitedAt = clock.now();
  await send("one");
  const [{ id }] = await setup.deliveries("one");
  await expect.poll(() => setup.detail("one", id)).toMatchObject({ attempts: 0, attempt_log: [{ status_code: 429 }] });
  await send("two");
  const elsewhere = await send("elsewhere");
  for (const name of unaffected) await setup.settled(name, elsewhere);

  clock.advance(waitMs);
  await expect.poll(() => discord.messages()).toHaveLength(3);
  const early = discord.messages().filter(({ timestamp }) => Date.parse(timestamp) < limitedAt + waitMs);
  expect(early.map(({ content }) => content)).toEqual(unaffected);
});

test("a 5xx, and Cloudflare's 403 and 429, are tried again", async () => {
  const setup = await startWithDiscord((d) => [
    chat(d),
    posting("one", "hello", {}, { retry: { schedule: ["10ms", "10ms"] } }),
  ]);
  await setup.server.ready("Subscription", "one");
  for (const status of [502, 403, 429]) setup.discord.failNext({ status, method: "POST", html: true });
  await setup.send("one");
  const [{ id }] = await setup.deliveries("one");
  await expect.poll(async () => (await setup.detail("one", id)).attempt_log).toHaveLength(3);
  setup.clock.advance(5000);
  await expect.poll(() => statuses(setup.discord)).toEqual([502, 403, 429, 200]);
});

test("after Unknown Webhook nothing is sent until the URL changes, and nothing is lost", async () => {
  const declare = (d) => [
    secret("link", { url: d.addWebhook({ name: "By hand" }).url }),
    discordWebhook("chat", { credentialsRef: { name: "link" } }),
    ...["one", "two"].map((name) => posting(name, name, {}, noRetries)),
  ];
  const { discord, server, send, withSources } = await startWithDiscord(declare);
  await server.ready("Subscription", "two");
  discord.deleteWebhook(discord.webhooks()[0].id);
  for (const name of ["one", "two"]) {
    await send(name);
    const gone = { reason: "DestinationGone", message: expect.stringContaining("was deleted at Discord") };
    await expect.poll(() => server.condition("Subscription", name)).toMatchObject(gone);
  }
  expect(statuses(discord)).toEqual([404]);
  server.apply(withSources(declare(discord)));
  await expect.poll(() => statuses(discord)).toEqual([404, 200, 200]);
});
