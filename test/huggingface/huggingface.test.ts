import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { huggingfaceReceiver } from "../../src/providers/huggingface/receiver.js";
import { startHub } from "../simulators/huggingface.js";
import { startHookwright } from "../support/hookwright.js";
import { secret, subscription, webhook } from "../support/manifests.js";
import { post as postTo } from "../support/post.js";
import { startReceiver } from "../support/receiver.js";
import { TestClock } from "../support/test-clock.js";

const watched = [{ type: "org", name: "acme" }];
const managed = (block = {}, spec = {}, metadata = {}) =>
  webhook("hub", { huggingface: { watched, credentialsRef: { name: "hub" }, ...block }, ...spec }, metadata);

describe("managing a Hugging Face webhook", () => {
  test("creates one that is off, and switches it on and off", async () => {
    const hub = await startHub();
    const credentials = secret("hub", hub.credentials);
    const server = await startHookwright({ manifests: [credentials, managed({ active: false })] });
    await server.ready("Webhook", "hub");
    expect(hub.hooks).toMatchObject([{ disabled: true }]);
    await server.update("Webhook", "hub", [credentials, managed()]);
    expect(hub.hooks).toMatchObject([{ disabled: false }]);
    expect(hub.requests.filter(({ method }) => method === "POST").map(({ path }) => path.split("/").at(-1))).toEqual([
      "webhooks",
      "disable",
      "enable",
    ]);
  });

  test("compares watched and domains as sets", async () => {
    const hub = await startHub();
    const credentials = secret("hub", hub.credentials);
    const both = [...watched, { type: "model", name: "acme/m" }];
    const server = await startHookwright({ manifests: [credentials, managed({ watched: both })] });
    await server.ready("Webhook", "hub");
    const shuffled = [both[1], { type: "org", name: "ACME" }, both[1]];
    await server.update("Webhook", "hub", [
      credentials,
      managed({ watched: shuffled, domains: ["discussion", "repo"] }),
    ]);
    expect(hub.writes).toBe(1);
  });

  test("enables again a webhook that the Hub suspended, and says so", async () => {
    const [hub, clock] = [await startHub(), new TestClock()];
    const server = await startHookwright({ manifests: [secret("hub", hub.credentials), managed()], clock });
    await server.ready("Webhook", "hub");
    hub.hooks[0].disabled = "suspended-after-failure";
    await expect
      .poll(() => {
        clock.advance(60_000);
        return server.logs.find(({ reason }) => reason === "Reenabled");
      })
      .toMatchObject({ level: "warn", msg: expect.stringContaining("suspended") });
    expect(hub.hooks[0].disabled).toBe(false);
  });

  test.each([
    { showsSecret: false, reason: "SecretUnknown", domains: ["repo"] },
    { showsSecret: true, reason: "InSync", domains: ["discussion"] },
  ])(
    "never wipes an adopted webhook's secret (the Hub shows it: $showsSecret)",
    async ({ showsSecret, reason, domains }) => {
      const hub = await startHub();
      hub.quirks.showsSecret = showsSecret;
      const url = "http://127.0.0.1:9/ci";
      hub.addHook({ url, watched, secret: "known-to-the-receiver" });
      const server = await startHookwright({
        manifests: [secret("hub", hub.credentials), managed({ url, domains: ["discussion"] })],
      });
      await expect.poll(() => server.condition("Webhook", "hub")).toMatchObject({ reason });
      expect(hub.hooks).toMatchObject([{ secret: "known-to-the-receiver", domains }]);
      expect(server.logText).not.toContain("known-to-the-receiver");
    },
  );

  test.each([400, 404])("creates the webhook when the annotated id gives %i and is not in the list", async (status) => {
    const hub = await startHub();
    hub.quirks.unknownIdStatus = status;
    const annotations = { "hookwright.dev/external-id": "0".repeat(24) };
    const server = await startHookwright({
      manifests: [secret("hub", hub.credentials), managed({}, {}, { annotations })],
    });
    expect((await server.ready("Webhook", "hub")).status.externalId).toBe(hub.hooks[0].id);
  });

  test("stalls with the cause for an unknown account, a secret that is not ASCII and an id that is a path", async () => {
    const hub = await startHub();
    const named = (name: string, document: ReturnType<typeof managed>) => ({
      ...document,
      metadata: { ...document.metadata, name },
    });
    const server = await startHookwright({
      manifests: [
        secret("hub", { ...hub.credentials, signing: "clé" }),
        named("account", managed({ watched: [{ type: "user", name: "no-such-account" }] })),
        named("ascii", managed({}, { secretRef: { name: "hub", key: "signing" } })),
        named("path", managed({}, {}, { annotations: { "hookwright.dev/external-id": "../tokens" } })),
      ],
    });
    for (const [name, cause] of Object.entries({ account: "no-such-account", ascii: "ASCII", path: "external-id" })) {
      await expect
        .poll(() => server.condition("Webhook", name, "Stalled"))
        .toMatchObject({ message: expect.stringContaining(cause) });
    }
    expect(hub.hooks).toEqual([]);
  });
});

describe("receiving from Hugging Face", () => {
  const SECRET = "hub+secret/with=marks";

  async function receiving(events?: string[]) {
    const receiver = await startReceiver();
    const server = await startHookwright({
      manifests: [
        secret("signing", { value: SECRET }),
        webhook("hub", { huggingface: {}, secretRef: { name: "signing", key: "value" } }),
        subscription("all", {
          sources: [{ webhook: "hub" }],
          events,
          payload: { template: { type: "$(event.type)", headers: "$(headers)", query: "$(query)" } },
          destination: { http: { url: receiver.url } },
        }),
      ],
    });
    await server.ready("Subscription", "all");
    const post = async (body: object, headers: Record<string, string> = { "x-webhook-secret": SECRET }, query = "") =>
      (await postTo(server.hookUrl("hub") + query, body, headers)).status;
    const types = async (count: number) =>
      (await receiver.received(count)).map(({ body }) => JSON.parse(body.toString()).type).sort();
    return { server, receiver, post, types };
  }

  test("takes the secret in the header or the query, and neither stores nor forwards it", async () => {
    const { server, receiver, post } = await receiving();
    const body = { event: { scope: "repo", action: "create" } };
    expect([
      await post(body, {}),
      await post(body, { "x-webhook-secret": "wrong" }),
      await post(body, {}, "?secret=wrong"),
    ]).toEqual([401, 401, 401]);
    expect(await post(body)).toBe(202);
    expect(await post(body, {}, `?secret=${encodeURIComponent(SECRET)}&team=ml`)).toBe(202);
    expect(await post(body, {}, `?secret=${SECRET}`)).toBe(202);

    const sent = (await receiver.received(3)).map((request) => JSON.parse(request.body.toString()));
    expect(sent.map(({ query }) => query)).toEqual(expect.arrayContaining([{}, { team: "ml" }]));
    expect(JSON.stringify(sent)).not.toMatch(/secret/i);
    await server.stop();
    const stored = readdirSync(server.dataDir).map((file) => readFileSync(join(server.dataDir, file), "latin1"));
    expect(stored.join("")).toContain('"team":"ml"');
    expect(stored.join("")).not.toMatch(/x-webhook-secret|"secret":"hub/);
  });

  test("deduplicates by Webhook-Id where there is one, and never by the body's webhook.id", async () => {
    const { post } = await receiving();
    const body = { event: { scope: "repo", action: "create" }, webhook: { id: "c".repeat(24), version: 3 } };
    const withId = { "x-webhook-secret": SECRET, "webhook-id": "first" };
    expect([await post(body, withId), await post(body, withId), await post(body), await post(body)]).toEqual([
      202, 200, 202, 202,
    ]);
  });

  test("names all five scopes, and takes a body of unknown shape", async () => {
    const { post, types } = await receiving();
    for (const { body } of huggingfaceReceiver.samples) await post(body);
    await post({ hello: true });
    expect(await types(6)).toEqual([
      "discussion.comment.create",
      "discussion.create",
      "event",
      "repo.config.update",
      "repo.content.update",
      "repo.create",
    ]);
  });

  test("counts an unknown narrower scope as an update of the broader one", async () => {
    const { server, post, types } = await receiving(["repo.config.update", "discussion.update"]);
    for (const scope of [
      "repo.content.lfs",
      "discussion.comment",
      "collection",
      "repo.config.dois",
      "discussion.reaction",
    ]) {
      expect(await post({ event: { scope, action: "create" } })).toBe(202);
    }
    expect(await types(2)).toEqual(["discussion.reaction.create", "repo.config.dois.create"]);
    expect(await server.json(`${server.path("Subscription", "all")}/deliveries`)).toHaveLength(2);
  });
});
