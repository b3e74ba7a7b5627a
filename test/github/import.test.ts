import { expect, test } from "vitest";
import { temporaryFolder } from "../support/cleanup.js";
import { Hookwright, runCli } from "../support/hookwright.js";
import { inProcess } from "../support/launchers.js";
import { setScene } from "./scene.js";

test.each([
  ["--org", "acme"],
  ["--repo", "acme/widgets"],
])("import %s, then plan, shows no change; a hand edit shows alone, and run repairs it", async (flag, place) => {
  const { github, clock } = await setScene();
  const edited = github.addHook(place, { url: "https://ci.example/in", events: ["push", "fork"], secret: "theirs" });
  github.addHook(place, { url: "https://ci.example/all", events: ["*"], active: false, insecure_ssl: "1" });
  github.addHook(place, { url: "https://bot:hunter2@chat.example", content_type: "json" });
  await github.send(place, "push");
  const settings = () =>
    github.hooks().map(({ id, events, active, config }) => ({ id, events: events.toSorted(), active, ...config }));
  const before = settings();

  const env = (token) => ({ HOOKWRIGHT_SECRET_GITHUB_TOKEN: token, HOOKWRIGHT_SECRET_GITHUB_BASE_URL: github.url });
  const inCi = { env: env(github.accounts.addToken({ acme: "read" })), cwd: temporaryFolder() };
  const imported = await runCli(["import", "github", flag, place], inCi);
  expect(imported.code).toBe(0);
  expect(imported.stdout).not.toMatch(/hunter2|\*{8}/);

  const server = new Hookwright({ clock, env: env(github.token), manifests: imported.stdout }, inProcess);
  const plan = async () => {
    const { code, stdout } = await runCli(["plan", "-f", server.manifestDir, "-o", "json"], inCi);
    return { code, changes: JSON.parse(stdout).steps.map(({ changes }) => changes) };
  };
  expect(await plan()).toEqual({ code: 0, changes: [[], [], []] });

  github.editHook(edited.id, { events: ["issues"] });
  const { code, changes } = await plan();
  expect([code, changes.flat()]).toEqual([2, [{ field: "events", from: ["issues"], to: ["fork", "push"] }]]);
  expect(github.writes).toBe(0);

  await server.start();
  for (const { metadata } of (await server.json("/api/v1/webhooks")).items)
    await server.ready("Webhook", metadata.name);
  expect(settings()).toEqual(before);
  expect(github.writes).toBe(1);
});
