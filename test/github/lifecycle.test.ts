import { expect, test } from "vitest";
import { spawnHookwright, startHookwright } from "../support/hookwright.js";
import { secret } from "../support/manifests.js";
import { MINUTE } from "../support/test-clock.js";
import { hook, notReady, reasonsLogged, setScene } from "./scene.js";

test("with our hook on page 3 of 250, ten restarts make no duplicate and no write", async () => {
  const { github, clock, credentials, passes } = await setScene();
  const server = await startHookwright({ clock, manifests: [credentials] });
  for (let n = 0; n < 250; n++) {
    const url = n === 230 ? server.hookUrl("acme") : `https://other.example/${n}`;
    github.addHook("acme", { url, events: [n === 230 ? "push" : "fork"] });
  }
  const others = () => structuredClone(github.hooks().toSpliced(230, 1));
  const before = others();

  server.apply([credentials, hook()]);
  const { status } = await server.ready("Webhook", "acme");
  expect(status.externalId).toBe(String(github.hooks()[230].id));
  expect(github.calls("GET hooks")).toHaveLength(3);
  expect(github.writes).toBe(1);

  for (let restart = 0; restart < 10; restart++) {
    await server.restart();
    await passes(1);
  }
  expect(github.writes).toBe(1);
  expect(others()).toEqual(before);
  expect((await github.send("acme", "push"))[0].statusCode).toBe(202);
});

test("a kill between the create call and its record makes no duplicate", async () => {
  const { github, credentials } = await setScene();
  const { created, release } = github.pauseNextCreate();
  const server = await spawnHookwright({ manifests: [credentials, hook()] });
  await created;
  await server.kill();
  release();

  await server.start();
  const { status } = await server.ready("Webhook", "acme");
  expect(github.hooks().map(({ id }) => String(id))).toEqual([status.externalId]);
  expect(github.writes).toBe(1);
  expect((await github.send("acme", "push"))[0].statusCode).toBe(202);
});

test("editing events keeps the secret, and their order is no change", async () => {
  const { github, credentials, start } = await setScene();
  const { server, remote } = await start(hook());
  const before = remote.config.secret;

  await server.update("Webhook", "acme", [credentials, hook({ events: ["issues", "push", "release"] })]);
  expect(remote.config.secret).toBe(before);
  expect((await github.send("acme", "release"))[0].statusCode).toBe(202);

  await server.update("Webhook", "acme", [credentials, hook({ org: "ACME", events: ["release", "issues", "push"] })]);
  expect(github.writes).toBe(2);
});

test("changing org removes the old hook, and removing the resource the new one", async () => {
  const { github, credentials, start } = await setScene();
  const { server } = await start(hook());

  await server.update("Webhook", "acme", [credentials, hook({ org: "globex" })]);
  await expect.poll(() => github.hooks().map(({ place }) => place)).toEqual(["globex"]);

  server.apply([credentials]);
  await expect.poll(() => github.hooks()).toEqual([]);
});

test("removing the resource while the server is stopped removes the hook", async () => {
  const { github, credentials, start } = await setScene();
  const { server } = await start(hook());
  await server.stop();
  expect(github.hooks()).toHaveLength(1);

  server.apply([credentials]);
  await server.start();
  await expect.poll(() => github.hooks()).toEqual([]);
});

test("where the credential went too, the log names the hook that is left", async () => {
  const { github, start, eventually } = await setScene();
  const { server, remote } = await start(hook());
  await server.stop();

  server.apply([secret("unrelated", { key: "value" })]);
  await server.start();
  await eventually(() => reasonsLogged(server, "HookLeftBehind"), MINUTE).toHaveLength(1);
  expect(reasonsLogged(server, "HookLeftBehind")[0].msg).toContain(`hook ${remote.id} of GitHub organization acme`);
  expect(github.hooks()).toEqual([remote]);
});

test("a hook that was edited, stripped of its secret or deleted by hand is put right", async () => {
  const { github, start, eventually } = await setScene();
  const { remote } = await start(hook({ events: ["*"] }));
  const declared = structuredClone({ events: ["*"], active: true, config: remote.config });

  github.editHook(remote.id, { events: ["fork"], active: false, insecure_ssl: "1", url: "https://other.example/" });
  await eventually(() => remote, MINUTE).toMatchObject(declared);
  github.editHook(remote.id, { secret: undefined });
  await eventually(() => remote, MINUTE).toMatchObject(declared);
  github.removeHook(remote.id);
  await eventually(() => github.hooks(), MINUTE).toMatchObject([declared]);
});

test("a 404 for no permission is not taken for a deleted hook", async () => {
  const { github, credentials, start } = await setScene();
  const { server, remote } = await start(hook());

  server.apply([secret("github", { ...github.credentials, token: github.accounts.addToken({}) }), hook()]);
  expect(await notReady(server, "NotFound")).toContain("admin:org_hook");
  expect(github.writes).toBe(1);

  server.apply([credentials, hook()]);
  expect((await server.ready("Webhook", "acme")).status.externalId).toBe(String(remote.id));
});

test("a hook that a new kind of token cannot see is not made again", async () => {
  const { github, start } = await setScene();
  const { server } = await start(hook());

  const token = github.accounts.addToken(undefined, { oauthApp: true });
  server.apply([secret("github", { ...github.credentials, token }), hook()]);
  expect(await notReady(server, "Forbidden")).toContain("OAuth app");
  expect(github.writes).toBe(1);
});

test("a renamed repository keeps its hook, under the old name and the new", async () => {
  const { github, credentials, start } = await setScene();
  const { server, remote } = await start(hook({ repo: "acme/widgets" }));
  github.renameRepo("acme/widgets", "acme/gadgets");

  await server.update("Webhook", "acme", [credentials, hook({ repo: "acme/widgets", events: ["fork"] })]);
  expect(remote.events).toEqual(["fork"]);
  await server.update("Webhook", "acme", [credentials, hook({ repo: "acme/gadgets", events: ["fork"] })]);
  await server.ready("Webhook", "acme");
  expect(github.hooks()).toEqual([remote]);
});

test("of two hooks with one URL, each Webhook finds the one with its events", async () => {
  const { github, start } = await setScene();
  const [repo, url] = ["acme/widgets", "https://ci.example/"];
  const [forks, pushes] = ["fork", "push"].map((event) =>
    github.addHook(repo, { url, events: [event], content_type: "json" }),
  );

  const { server, remote } = await start(hook({ repo, url }), hook({ repo, url, events: ["fork"] }, { name: "forks" }));
  expect(remote).toBe(pushes);
  expect((await server.ready("Webhook", "forks")).status.externalId).toBe(String(forks.id));
  expect(github.writes).toBe(0);
});
