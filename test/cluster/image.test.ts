import { exec } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { cleanUpLater, temporaryFolder } from "../support/cleanup.js";
import { freePort } from "../support/http-server.js";
import { ROOT } from "./support/cluster.js";
import { startDaemon } from "./support/daemon.js";

const ADDON = "node_modules/better-sqlite3/build/Release/better_sqlite3.node";

const linesOf = (file: string) => readFileSync(join(ROOT, file), "utf8").replaceAll("\\\n", "").split("\n");

/** What `docker build` would be sent. */
function buildContext() {
  const context = temporaryFolder();
  const included = linesOf(".dockerignore").flatMap((line) => (line.startsWith("!") ? line.slice(1) : []));
  for (const path of included) cpSync(join(ROOT, path), join(context, path), { recursive: true });
  return context;
}

class Stage {
  readonly root = temporaryFolder();
  readonly settings: Record<string, string> = {};
  readonly variables: string[] = [];

  get workdir() {
    const folder = join(this.root, this.settings.WORKDIR);
    mkdirSync(folder, { recursive: true });
    return folder;
  }

  copy(from: string, paths: string[]) {
    const target = paths.at(-1);
    for (const path of paths.slice(0, -1)) {
      const to = join(this.workdir, target, target.endsWith("/") ? posix.basename(path) : "");
      cpSync(join(from, path), to, { recursive: true, verbatimSymlinks: true });
    }
  }

  async run(command: string) {
    // That step changes the base image's system, which this machine is not.
    if (command.startsWith("apt-get")) return;
    // Compiling takes minutes, and the checkout has the result.
    if (command === "npm rebuild better-sqlite3") return cpSync(join(ROOT, ADDON), join(this.workdir, ADDON));
    const env = { ...process.env, NODE_ENV: undefined, npm_config_prefer_offline: "true", npm_config_audit: "false" };
    await promisify(exec)(command, { cwd: this.workdir, env });
  }
}

/** Follows the Dockerfile with a folder for each stage, and gives the last. */
async function followDockerfile() {
  const context = buildContext();
  const stages: Stage[] = [];
  for (const line of linesOf("Dockerfile").filter((each) => /^(?!ARG)[A-Z]/.test(each))) {
    const [instruction, ...words] = line.split(/\s+/);
    const stage = stages[stages.length - 1];
    if (instruction === "FROM") stages.push(new Stage());
    else if (instruction === "RUN") await stage.run(words.join(" "));
    else if (instruction === "ENV") stage.variables.push(...words);
    else if (instruction !== "COPY") stage.settings[instruction] = words.join(" ");
    else if (words[0] === "--from=build") stage.copy(stages[0].root, words.slice(1));
    else stage.copy(context, words);
  }
  return stages[stages.length - 1];
}

test("the Dockerfile's steps, followed outside Docker, leave a server that runs", { timeout: 900_000 }, async () => {
  const { root, workdir, settings, variables } = await followDockerfile();
  expect(settings.USER).toMatch(/^[1-9]\d*:/);
  expect(["src", "node_modules/vitest", "node_modules/vite"].filter((path) => existsSync(join(workdir, path)))).toEqual(
    [],
  );

  const inImage = (value: string) => (value.startsWith("/") ? join(root, value) : value);
  const pairs = variables.map((pair) => pair.split("=").map(inImage));
  const [, ...entrypoint] = JSON.parse(settings.ENTRYPOINT).map(inImage);
  const admin = `http://127.0.0.1:${await freePort()}`;
  const args = ["run", "-f", join(ROOT, "manifests/quickstart"), "--host=127.0.0.1", "--port=0"];
  const server = await startDaemon(
    [process.execPath, ...entrypoint, ...args, `--admin-port=${new URL(admin).port}`],
    async () => (await fetch(`${admin}/readyz`)).ok,
    { cwd: workdir, env: Object.fromEntries(pairs) },
  );
  cleanUpLater(() => server.signal("SIGKILL"));
  expect(await (await fetch(admin)).text()).toContain("<script");
  expect(existsSync(join(root, "data/hookwright/api-key"))).toBe(true);
  expect(await server.signal("SIGTERM")).toBe(0);
});
