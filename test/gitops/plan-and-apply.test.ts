import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startGithub } from "../simulators/github/index.js";
import { cleanUpLater, temporaryFolder } from "../support/cleanup.js";
import { runCli, startHookwright } from "../support/hookwright.js";
import { secret, toYaml, webhook } from "../support/manifests.js";

const PUBLIC_URL = ["--public-url", "http://127.0.0.1:9"];
const hook = (name: string, block: object, spec = {}) =>
  webhook(name, { github: { credentialsRef: { name: "github" }, ...block }, ...spec });
const signed = { secretRef: { name: "signing", key: "value" } };

async function prepare() {
  const github = await startGithub();
  cleanUpLater(() => github.close());
  const cwd = temporaryFolder();
  const write = (...documents: object[]) =>
    writeFileSync(join(cwd, "hooks.yaml"), toYaml([secret("github", github.credentials), ...documents]));
  const run = (command: string, flags: string[] = PUBLIC_URL, env = {}) =>
    runCli([command, "-f", "hooks.yaml", ...flags], { cwd, env });
  return { github, cwd, write, run };
}

test("with a data folder, plan shows updates, moves, pruning and rotation, and apply does just that", async () => {
  const { github, cwd, write, run } = await prepare();
  const flags = [...PUBLIC_URL, "--data-dir", "state"];
  write(
    hook("edited", { org: "acme" }, signed),
    hook("moved", { repo: "acme/old" }),
    hook("removed", { repo: "acme/gone" }),
    secret("signing", { value: "first-value" }),
  );
  expect((await run("apply", flags)).code).toBe(0);
  const [edited, moved, removed] = ["acme", "acme/old", "acme/gone"].map((place) => github.hooks(place)[0].id);

  write(
    hook("edited", { org: "acme", events: ["release"] }, signed),
    hook("moved", { repo: "acme/new" }),
    secret("signing", { value: "second-value" }),
  );
  const [writes, stored] = [github.writes, readFileSync(join(cwd, "state/hookwright.db"))];
  const plan = await run("plan", flags);
  expect(plan.code).toBe(2);
  expect(plan.stdout).toContain(
    [
      `~ Webhook default/edited: update hook ${edited} of GitHub organization acme`,
      '    ~ events: ["push"] -> ["release"]',
      "    ~ secret: (secret) -> (secret)",
    ].join("\n"),
  );
  expect(plan.stdout).toContain("+ Webhook default/moved: create a hook in GitHub repository acme/new");
  expect(plan.stdout).toContain(`- Webhook default/moved: delete hook ${moved} of`);
  expect(plan.stdout).toContain(`- Webhook default/removed: delete hook ${removed} of`);
  expect(plan.stdout).toContain("Plan: 1 to create, 1 to update, 2 to delete");
  expect(plan.stdout).not.toMatch(/first-value|second-value|whsec_/);
  expect(github.writes).toBe(writes);
  expect(readFileSync(join(cwd, "state/hookwright.db")).equals(stored)).toBe(true);

  const applied = JSON.parse((await run("apply", [...flags, "-o", "json"])).stdout);
  expect(applied.changes.map(({ reason }) => reason).sort()).toEqual(["Created", "Deleted", "Deleted", "Updated"]);
  expect(github.hooks()).toMatchObject([
    { id: edited, events: ["release"], config: { secret: "second-value" } },
    { place: "acme/new" },
  ]);
  expect((await run("plan", flags)).code).toBe(0);
});

test("with no data folder a rotated secret cannot be known, and --write-secrets sets it", async () => {
  const { github, write, run } = await prepare();
  github.addHook("acme", { url: "http://127.0.0.1:9/hooks/default/acme", secret: "first-value", content_type: "json" });
  write(hook("acme", { org: "acme" }, signed), secret("signing", { value: "second-value" }));
  expect(await run("plan")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/\? secret: cannot be read back[\s\S]*--write-secrets/),
  });
  await run("apply", [...PUBLIC_URL, "--write-secrets"]);
  expect(github.hooks()).toMatchObject([{ config: { secret: "second-value" } }]);
});

test("beside a running server, plan reads its store, and an apply from CI keeps its generated secret", async () => {
  const { github, write, run } = await prepare();
  const server = await startHookwright({
    manifests: [secret("github", github.credentials), hook("acme", { org: "acme" })],
  });
  await server.ready("Webhook", "acme");
  const { secret: generated } = github.hooks()[0].config;
  write(hook("acme", { org: "acme" }));
  expect(await run("plan", ["--data-dir", server.dataDir])).toMatchObject({
    code: 0,
    stdout: "No changes. 1 as declared.\n",
  });
  expect(await run("apply", ["--data-dir", server.dataDir])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/another|in use/i),
  });

  write(hook("acme", { org: "acme", contentType: "form", events: ["fork"] }));
  expect((await run("apply", ["--public-url", server.publicUrl, "--write-secrets"])).code).toBe(0);
  expect(github.hooks()).toMatchObject([{ events: ["fork"], config: { secret: generated, content_type: "form" } }]);
});

test("a plan is coloured on request, and masks a token in a URL", async () => {
  const { write, run } = await prepare();
  write(hook("relay", { org: "acme", url: "http://127.0.0.1:9/in?token=hunter2hunter2" }));
  const { code, stdout } = await run("plan", [], { FORCE_COLOR: "1" });
  expect([code, stdout.includes("hunter2")]).toEqual([2, false]);
  expect(stdout).toContain('\u001b[32m+ url: "http://127.0.0.1:9/in?token=[redacted]"');
});

test.each(["plan", "apply"])("%s exits 1, and writes nothing, for bad input", async (command) => {
  const { github, write, run } = await prepare();
  write(hook("acme", { org: "acme" }));
  const noUrl = await run(command, []);
  expect([noUrl.code, noUrl.stdout + noUrl.stderr]).toEqual([1, expect.stringContaining("--public-url")]);
  write(hook("acme", { org: "acme" }), hook("typo", { org: "acme", evnets: ["push"] }));
  expect(await run(command)).toMatchObject({ code: 1, stderr: expect.stringContaining('did you mean "events"') });
  expect(github.writes).toBe(0);
});

test("import says which flag or Secret it lacks", async () => {
  expect(await runCli(["import", "github"])).toMatchObject({
    code: 1,
    stderr: "error: Give exactly one of --org and --repo.\n",
  });
  expect((await runCli(["import", "zammad"])).stderr).toContain("HOOKWRIGHT_SECRET_ZAMMAD_<KEY>");
});
