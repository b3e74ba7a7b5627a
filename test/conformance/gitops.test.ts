import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../support/cleanup.js";
import { runCli, startHookwright } from "../support/hookwright.js";
import { secret, toYaml, webhook } from "../support/manifests.js";
import { SUBJECTS } from "./subjects.js";

const PUBLIC_URL = "http://127.0.0.1:9";

describe.each(SUBJECTS)("plan, apply and import at $provider", ({ provider, start, signs }) => {
  async function prepare() {
    const subject = await start(undefined);
    const cwd = temporaryFolder();
    const variables = Object.entries(subject.credentials).map(([key, value]) => [
      `HOOKWRIGHT_SECRET_${provider}_${key.replace(/[A-Z]/g, "_$&")}`.toUpperCase(),
      value,
    ]);
    const env = Object.fromEntries(variables);
    const hookwright = (...args: string[]) => runCli(args, { cwd, env });
    return { subject, cwd, env, hookwright };
  }

  test("an import plans no change, a hand edit plans just that, and run repairs it", async () => {
    const { subject, cwd, env, hookwright } = await prepare();
    subject.addByHand({ url: `${PUBLIC_URL}/ci`, secret: signs && provider !== "huggingface" ? "theirs" : undefined });
    const hooks = subject.hooks();
    const imported = await hookwright("import", provider, ...subject.importFlags);
    expect(imported).toMatchObject({ code: 0, stdout: expect.stringContaining(hooks[0].id) });
    writeFileSync(join(cwd, "hooks.yaml"), imported.stdout);
    expect(await hookwright("plan", "-f", "hooks.yaml")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("No changes."),
    });

    subject.drift();
    const plan = await hookwright("plan", "-f", "hooks.yaml", "-o", "json");
    expect(plan.code).toBe(2);
    expect(JSON.parse(plan.stdout).steps).toMatchObject([
      { action: "update", changes: [{ field: subject.driftedField }] },
    ]);
    expect([subject.writes(), existsSync(join(cwd, ".hookwright"))]).toEqual([0, false]);

    await startHookwright({ manifests: imported.stdout, env });
    await expect.poll(subject.hooks).toEqual(hooks);
  });

  test("apply needs no data folder, and a second one writes nothing", async () => {
    const { subject, cwd, hookwright } = await prepare();
    const spec = {
      [provider]: { ...subject.block, credentialsRef: { name: provider } },
      secretRef: { name: "signing", key: "value" },
    };
    writeFileSync(
      join(cwd, "hooks.yaml"),
      toYaml([webhook("hook", spec), secret("signing", { value: "from-the-manifest" })]),
    );
    const flags = ["-f", "hooks.yaml", "--public-url", PUBLIC_URL];

    expect(await hookwright("apply", ...flags)).toMatchObject({ code: 0, stderr: expect.stringContaining("[1/1] ok") });
    expect(subject.hooks()).toMatchObject([
      { setting: subject.declaredSetting, ...(signs && { secret: "from-the-manifest" }) },
    ]);
    const writes = subject.writes();
    expect(await hookwright("apply", ...flags)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/0 changed[\s\S]*not pruned/),
    });
    expect([subject.writes(), existsSync(join(cwd, ".hookwright"))]).toEqual([writes, false]);
  });
});
