import { describe, expect, test } from "vitest";
import { hook, notReady, reasonsLogged, setScene } from "../github/scene.js";
import { startDiscord } from "../simulators/discord/index.js";
import { ALWAYS } from "../simulators/faults.js";
import { startHub } from "../simulators/huggingface.js";
import { startZammad } from "../simulators/zammad.js";
import { cleanUpLater } from "../support/cleanup.js";
import { type Hookwright, spawnHookwright, startHookwright } from "../support/hookwright.js";
import { secret, webhook } from "../support/manifests.js";

const ELSEWHERE = "http://127.0.0.1:9/elsewhere";
const naming = (id) => ({ annotations: { "hookwright.dev/external-id": String(id) } });

async function planOf(server: Hookwright) {
  const { stdout } = await server.cli(["plan", "-f", server.manifestDir, "--data-dir", server.dataDir, "-o", "json"]);
  return JSON.parse(stdout).steps.map(({ name, action }) => `${name} ${action}`);
}

describe("a create that did not end well", () => {
  test("makes no claim, if it was refused, on the secret of a hook that somebody then makes by hand", async () => {
    const { github, clock, credentials } = await setScene();
    github.failNext({ endpoint: "POST hooks", status: 403, times: ALWAYS });
    const server = await startHookwright({ clock, manifests: [credentials, hook({ url: ELSEWHERE })] });
    await notReady(server, "Forbidden");
    const theirs = github.addHook("acme", { url: ELSEWHERE, secret: "theirs", events: ["fork"] });
    await server.ready("Webhook", "acme");
    expect(theirs).toMatchObject({ events: ["push"], config: { secret: "theirs" } });
  });

  test("leaves no second Discord webhook when the name and the channel change before the next pass", async () => {
    const discord = await startDiscord({ rateLimits: false });
    cleanUpLater(discord.close);
    const declare = (block) => [
      secret("bot", discord.credentials),
      webhook("chat", { discord: { ...block, credentialsRef: { name: "bot" } } }),
    ];
    const { reached } = discord.holdNextCreate();
    const server = await spawnHookwright({ manifests: declare({ channelId: discord.channelId, name: "First" }) });
    await reached;
    await server.kill();
    const changed = { channelId: discord.addChannel().id, name: "Second" };
    server.apply(declare(changed));
    await (await server.start()).ready("Webhook", "chat");
    expect(discord.webhooks()).toMatchObject([changed]);
  });
});

test("a secret whose write was in doubt is written again when the rotation is undone", async () => {
  const hub = await startHub();
  const declare = (value) => [
    secret("hub", hub.credentials),
    secret("signing", { value }),
    webhook("hub", {
      huggingface: { watched: [{ type: "org", name: "acme" }], credentialsRef: { name: "hub" } },
      secretRef: { name: "signing", key: "value" },
    }),
  ];
  const server = await startHookwright({ manifests: declare("first") });
  await server.ready("Webhook", "hub");
  const lift = hub.failNext({ status: 504, method: "POST", times: ALWAYS });
  server.apply(declare("second"));
  await notReady(server, "ProviderUnavailable", "hub");
  await server.stop();
  // The gateway gave up, and the Hub behind it did not.
  hub.hooks[0].secret = "second";
  lift();
  server.apply(declare("first"));
  await server.start();
  await expect.poll(() => hub.hooks[0].secret).toBe("first");
});

describe("a Webhook that moves to another Zammad, where ids start over", () => {
  async function prepare() {
    const [staging, production] = [await startZammad(), await startZammad()];
    const declare = (name: string, metadata = {}) => [
      secret("staging", staging.credentials),
      secret("production", production.credentials),
      webhook("desk", { zammad: { credentialsRef: { name } } }, metadata),
    ];
    return { staging, production, declare };
  }

  test("deletes the old hook though the new one has the same id", async () => {
    const { staging, production, declare } = await prepare();
    const server = await startHookwright({ manifests: declare("staging") });
    await server.ready("Webhook", "desk");
    await server.update("Webhook", "desk", declare("production"));
    expect([staging.webhooks, production.webhooks]).toMatchObject([[], [{ id: 1 }]]);
  });

  test("does not take the hook that has its annotation's id there", async () => {
    const { staging, production, declare } = await prepare();
    const { id } = staging.add("webhooks", { name: "Ours", endpoint: ELSEWHERE });
    const theirs = structuredClone(production.add("webhooks", { name: "Theirs", endpoint: ELSEWHERE }));
    const server = await startHookwright({ manifests: declare("staging", naming(id)) });
    await server.ready("Webhook", "desk");
    await server.update("Webhook", "desk", declare("production", naming(id)));
    expect(production.webhooks).toMatchObject([theirs, { name: "desk" }]);

    production.webhooks.pop();
    await server.restart();
    await expect.poll(() => production.webhooks).toMatchObject([theirs, { name: "desk" }]);
  });
});

test.each(["Delete", "Orphan"])("a renamed Webhook keeps the hook that it names, with %s", async (deletionPolicy) => {
  const { github, credentials, start } = await setScene();
  const theirs = github.addHook("acme", { url: ELSEWHERE, secret: "theirs", content_type: "json" });
  const named = (name) => hook({ url: ELSEWHERE }, { name, spec: { deletionPolicy }, ...naming(theirs.id) });
  const { server } = await start(named("acme"));
  await server.stop();
  server.apply([credentials, named("renamed")]);
  expect((await planOf(server)).filter((step) => step !== "acme orphan")).toEqual(["renamed none"]);

  await (await server.start()).ready("Webhook", "renamed");
  expect([github.hooks(), github.writes]).toMatchObject([[{ id: theirs.id, config: { secret: "theirs" } }], 0]);
});

test("the hook that a changed annotation leaves behind is named", async () => {
  const { github, credentials, start } = await setScene();
  const { server, remote } = await start(hook({ url: ELSEWHERE }));
  const other = github.addHook("acme", { url: `${ELSEWHERE}/2` });
  await server.update("Webhook", "acme", [credentials, hook({ url: `${ELSEWHERE}/2` }, naming(other.id))]);
  expect(reasonsLogged(server, "Orphaned")).toMatchObject([{ msg: expect.stringContaining(`Hook ${remote.id} `) }]);
});

test("a plan gives a hook to only one of two Webhooks that look alike", async () => {
  const { github, credentials, start } = await setScene();
  const { server } = await start(hook());
  await server.stop();
  github.addHook("acme", { url: ELSEWHERE });
  const twins = ["a", "b"].map((name) => hook({ url: ELSEWHERE, events: [`${name}_event`] }, { name }));
  server.apply([credentials, hook(), ...twins]);
  const actions = (await planOf(server)).map((step) => step.split(" ")[1]);
  expect(actions.sort()).toEqual(["create", "none", "update"]);
});

test("a plan warns of a deletion whose credential goes too", async () => {
  const { start } = await setScene();
  const { server } = await start(hook());
  await server.stop();
  server.apply([webhook("other", { generic: {} })]);
  const { stdout } = await server.cli(["plan", "-f", server.manifestDir, "--data-dir", server.dataDir]);
  expect(stdout).toMatch(/delete hook .*\n +! Secret "github" is gone/);
});

test("a Webhook that went with its basic auth Secret while the server was stopped loses its hook", async () => {
  const { github, credentials, start } = await setScene();
  const basicAuth = secret("proxy", { username: "u", password: "a-password" });
  const { server } = await start(hook({ basicAuthRef: { name: "proxy" } }), basicAuth);
  await server.stop();
  server.apply([credentials]);
  expect(await planOf(server)).toEqual(["acme delete"]);
  await server.start();
  await expect.poll(() => github.hooks()).toEqual([]);
});
