import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { cleanUpLater, temporaryFolder } from "../support/cleanup.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const run = promisify(execFile);
// npm tells its children where its own project is, and these installs are other projects.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^npm_(package_|lifecycle_|config_local_prefix)/.test(name),
);
// From source, so that nothing but the package registry is asked for anything.
const env = { ...Object.fromEntries(inherited), npm_config_build_from_source: "true", JOBS: "max" };

async function packed() {
  const folder = temporaryFolder();
  const { stdout } = await run("npm", ["pack", "--silent", "--pack-destination", folder], { cwd: ROOT, env });
  return join(folder, stdout.trim().split("\n").at(-1));
}

test.each([
  ["npm pack", packed],
  ["a git URL", async () => `git+${pathToFileURL(ROOT)}`],
])("installed in an empty folder from %s, it delivers an event and serves the console", async (_source, specifier) => {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, "package.json"), "{}");
  await run("npm", ["install", "--prefer-offline", await specifier()], { cwd, env });

  const hookwright = join(cwd, "node_modules/.bin/hookwright");
  const flags = ["-f", "node_modules/hookwright/manifests/quickstart", "--port", "0", "--admin-port", "0"];
  const server = spawn(hookwright, ["run", ...flags], { cwd, env, stdio: "ignore" });
  cleanUpLater(() => server.kill("SIGKILL"));
  const output = async (...args: string[]) => (await run(hookwright, args, { cwd, env })).stdout;
  await expect.poll(() => output("get", "subscriptions")).toMatch(/forward +True/);
  await output("send", "demo");
  await expect.poll(() => output("deliveries", "forward")).toContain("succeeded");

  const { adminUrl } = JSON.parse(readFileSync(join(cwd, ".hookwright/server.json"), "utf8"));
  const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(adminUrl)).text());
  expect((await fetch(new URL(script, adminUrl))).headers.get("content-type")).toContain("javascript");
  server.kill("SIGTERM");
  expect(await once(server, "exit")).toEqual([0, null]);
});
