import { execFileSync, spawn } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { createGitOrigin } from "../../src/origins/git/git-origin.js";
import { parseRemote } from "../../src/origins/git/remote.js";
import { cleanUpLater, temporaryFolder } from "../support/cleanup.js";
import { startHookwright } from "../support/hookwright.js";
import { serve } from "../support/http-server.js";
import { captureToken, secret } from "../support/manifests.js";
import { openTestStore } from "../support/stores.js";
import { TestClock } from "../support/test-clock.js";
import { started } from "./origin.js";
import { type Files, writeTree } from "./tree.js";

const TOKEN = "s3cr3t-$(x)'\"%s";
const ENVIRONMENT = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
const bins = (...names) => names.map((name) => captureToken(name));

function repository(files: Files) {
  const dir = temporaryFolder();
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  const git = (...args) => String(execFileSync("git", [...identity, ...args], { cwd: dir, env: ENVIRONMENT })).trim();
  const commit = (more: Files = {}) => {
    writeTree(more, dir);
    git("add", "-A");
    git("commit", "-qm", "Change", "--allow-empty");
    return git("rev-parse", "HEAD");
  };
  git("init", "-qb", "main");
  return { dir, git, commit, first: commit(files) };
}

async function follow(url: string, options = {}, how = {}) {
  const clock = new TestClock();
  const base = {
    url,
    clock,
    intervalMs: 3_600_000,
    cacheDir: temporaryFolder(),
    store: await openTestStore({ memory: true }),
  };
  const settings = { ...base, environment: ENVIRONMENT, ...options };
  const start = () => started((shared) => createGitOrigin({ ...shared, ...settings }), how);
  const polled = (read) =>
    expect.poll(() => {
      clock.advance(3_600_000);
      return read();
    });
  return { ...settings, ...(await start()), start, polled };
}

/** `git http-backend` behind basic authentication. */
async function gitServer(dir: string, tls?) {
  const state = { down: false, silence: Promise.resolve(), authorizations: new Set<string>() };
  const server = await serve(
    async ({ method, path, query, headers, body }, response) => {
      await state.silence;
      const given = String(Buffer.from(headers.authorization?.slice(6) ?? "", "base64"));
      if (given) state.authorizations.add(given);
      if (state.down)
        return response.writeHead(503, { "content-type": "text/plain" }).end(`down for ${given || TOKEN}`);
      if (!given.endsWith(`:${TOKEN}`))
        return response.writeHead(401, { "www-authenticate": 'Basic realm="git"' }).end();
      const env = {
        ...ENVIRONMENT,
        GIT_PROJECT_ROOT: dir,
        GIT_HTTP_EXPORT_ALL: "1",
        GIT_PROTOCOL: String(headers["git-protocol"] ?? ""),
        REQUEST_METHOD: method,
        PATH_INFO: path,
        QUERY_STRING: String(query),
        CONTENT_TYPE: headers["content-type"],
      };
      const backend = spawn("git", ["http-backend"], { env });
      backend.stdin.on("error", () => {}).end(body);
      const output = await buffer(backend.stdout);
      const end = output.indexOf("\r\n\r\n");
      const lines = String(output.subarray(0, end)).split("\r\n");
      response.writeHead(200, Object.fromEntries(lines.map((line) => line.split(": ")))).end(output.subarray(end + 4));
    },
    { tls },
  );
  cleanUpLater(server.close);
  return { state, url: `${server.url}/.git`, origin: server.url };
}

/** A folder for PATH with one script in it. */
function program(name: string, script: string) {
  const dir = writeTree({ [name]: `#!/bin/sh\n${script}\n` });
  chmodSync(join(dir, name), 0o755);
  return { dir, environment: { ...ENVIRONMENT, PATH: `${dir}:${ENVIRONMENT.PATH}` } };
}

const filesBelow = (dir) =>
  readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

test("the server follows a branch and shows its commit in status", async () => {
  const repo = repository({ "prod/a.yaml": bins("a"), "test/a.yaml": "{" });
  const server = await startHookwright({ origin: ["--git", repo.dir, "--path", "prod", "--git-interval", "200ms"] });
  expect((await server.ready("CaptureToken", "a")).status.revision).toBe(repo.first);
  const next = repo.commit({ "prod/b.yaml": bins("b") });
  await server.ready("CaptureToken", "b");
  await expect.poll(async () => (await server.status("CaptureToken", "a")).revision).toBe(next);
});

describe("refs", () => {
  test("a branch is followed through a force push, and old commits leave the cache", async () => {
    const repo = repository({ "a.yaml": bins("a") });
    repo.git("checkout", "-qb", "release/1");
    const dropped = repo.commit({ "b.yaml": bins("b") });
    const { origin, names, polled, cacheDir } = await follow(`file://${repo.dir}`, { ref: "release/1" });
    expect([origin.revision, names()]).toEqual([dropped, ["a", "b"]]);
    repo.git("reset", "-q", "--hard", "main");
    const pushed = repo.commit({ "c.yaml": bins("c") });
    await polled(() => [origin.revision, names()]).toEqual([pushed, ["a", "c"]]);
    const cache = join(cacheDir, readdirSync(cacheDir)[0]);
    const objects = repo.git("--git-dir", cache, "cat-file", "--batch-all-objects", "--batch-check");
    expect(objects.match(/\w+(?= commit)/g)).toEqual([pushed]);
  });

  test("an annotated tag and a commit id give their commit", async () => {
    const repo = repository({ "a.yaml": bins("a") });
    repo.git("tag", "-am", "Release", "v1");
    const second = repo.commit({ "b.yaml": bins("b") });
    const [tagged, pinned] = [await follow(repo.dir, { ref: "v1" }), await follow(repo.dir, { ref: repo.first })];
    expect([tagged.origin.revision, pinned.origin.revision]).toEqual([repo.first, repo.first]);
    repo.git("tag", "-fam", "Release", "v1");
    await tagged.polled(() => tagged.origin.revision).toBe(second);
  });

  test("a first start waits for a branch that is not there yet", async () => {
    const repo = repository({ "a.yaml": bins("a") });
    const { origin, polled, names } = await follow(repo.dir, { ref: "next" }, { loads: false });
    expect([origin.loaded, origin.problems]).toEqual([false, [`${repo.dir}: has no branch or tag next: check --ref`]]);
    repo.git("branch", "next");
    await polled(() => [origin.loaded, names()]).toEqual([true, ["a"]]);
  });
});

describe("the last good commit", () => {
  test("stays whole through an invalid commit and a lost remote, also across restarts", async () => {
    const repo = repository({ "a.yaml": [...bins("a"), secret("s", { k: "1" })] });
    const first = await follow(repo.dir);
    const bad = repo.commit({ "a.yaml": [...bins("b"), secret("s", { k: "2" })], "c.yaml": bins("C") });
    await first
      .polled(() => first.origin.problems)
      .toEqual([expect.stringContaining(`${bad.slice(0, 7)}:c.yaml:4:3: `)]);
    const expectGood = async ({ origin, names }) => {
      expect([origin.revision, names(), await origin.readSecret("default", "s")]).toEqual([
        repo.first,
        ["a"],
        { k: "1" },
      ]);
      expect(origin.problems).toHaveLength(1);
      await origin.stop();
    };
    await expectGood(first);
    await expectGood(await first.start());
    rmSync(join(repo.dir, ".git"), { recursive: true });
    await expectGood(await first.start());
  });

  test.each([
    ["answers", false, { names: ["a", "b"], problems: [] }],
    ["fails", true, { names: ["a"], problems: [expect.stringContaining("git ls-remote failed")] }],
  ])("is served after a restart while the remote is silent, until it %s", async (_what, down, expected) => {
    const repo = repository({ "a.yaml": [...bins("a"), secret("s", { k: "1" })] });
    const { url, state } = await gitServer(repo.dir);
    const first = await follow(url, { token: TOKEN });
    await first.origin.stop();
    repo.commit({ "b.yaml": bins("b") });
    let speak: () => void;
    state.silence = new Promise((resolve) => {
      speak = resolve;
    });
    let restarted;
    void first.start().then((result) => {
      restarted = result;
    });
    await first.polled(() => restarted).toBeDefined();
    const { origin, names } = restarted;
    expect([origin.revision, names(), await origin.readSecret("default", "s"), origin.problems]).toEqual([
      repo.first,
      ["a"],
      { k: "1" },
      [expect.stringContaining("has not been read yet")],
    ]);
    state.down = down;
    speak();
    await expect.poll(() => ({ names: names(), problems: origin.problems })).toEqual(expected);
  });

  test("is the store's, not an older one in a replica's cache", async () => {
    const repo = repository({ "a.yaml": bins("a") });
    const stale = await follow(repo.dir);
    await stale.origin.stop();
    const newer = repo.commit({ "b.yaml": bins("b") });
    await (await follow(repo.dir, { store: stale.store })).origin.stop();
    rmSync(join(repo.dir, ".git"), { recursive: true });
    const { origin, names } = await stale.start();
    expect([origin.revision, names()]).toEqual([newer, ["a", "b"]]);
  });

  test("does not exist at a first start, so an invalid commit or a missing git stops it", async () => {
    const repo = repository({ "a.yaml": bins("A") });
    await expect(follow(repo.dir)).rejects.toThrow(":a.yaml:4:3: metadata.name");
    await expect(follow(repo.dir, { path: "prod" })).rejects.toThrow("prod: is not in this commit: check --path");
    await expect(follow(repo.dir, { environment: { PATH: temporaryFolder() } })).rejects.toThrow(
      "needs the git program",
    );
  });

  test.each([
    ["removed", (cache) => rmSync(cache, { recursive: true })],
    ["left locked", (cache) => writeFileSync(join(cache, "shallow.lock"), "")],
    ["damaged", (cache) => filesBelow(join(cache, "objects")).map((file) => [rmSync(file), writeFileSync(file, "x")])],
  ])("gives way to the next when the cache was %s", async (_what, damage) => {
    const repo = repository({ "a.yaml": bins("a") });
    const { polled, names, cacheDir } = await follow(repo.dir);
    damage(join(cacheDir, readdirSync(cacheDir)[0]));
    repo.commit({ "b.yaml": bins("b") });
    await polled(names).toEqual(["a", "b"]);
  });
});

test("links are followed inside the repository and never out of it", async () => {
  const outside = writeTree({ "x.yaml": bins("outside") });
  const repo = repository({ "prod/a.yaml": bins("a"), "shared/b.yaml": bins("b") });
  const link = (path, target) => symlinkSync(target, join(repo.dir, path));
  link("prod/shared", "../shared");
  link("prod/loop", "loop");
  link("prod/self", ".");
  link("prod/out", outside);
  repo.commit();
  const { origin, names, polled } = await follow(repo.dir, { path: "./prod/" });
  expect(names()).toEqual(["a", "b"]);
  await expect(follow(repo.dir, { path: "prod/out" })).rejects.toThrow("leads out of the repository");
  link("prod/x.yaml", `../../../../../..${outside}/x.yaml`);
  repo.commit();
  await polled(() => origin.problems).toEqual([
    expect.stringContaining("prod/x.yaml: is a symbolic link that leads out"),
  ]);
  expect(names()).toEqual(["a", "b"]);
});

describe("credentials", () => {
  test("a token works over HTTPS, and is in no argument, file, log or problem", async () => {
    const keys = temporaryFolder();
    const [key, cert] = [join(keys, "key.pem"), join(keys, "cert.pem")];
    const request =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
    const repo = repository({ "a.yaml": bins("a") });
    const { url, state } = await gitServer(repo.dir, { key: readFileSync(key), cert: readFileSync(cert) });
    const untrusted = await follow(url, { token: TOKEN }, { loads: false });
    expect(untrusted.origin.problems).toEqual([expect.stringContaining("set GIT_SSL_CAINFO")]);

    const spy = program("git", `echo "$@" >> "\${0%/*}/arguments"; PATH=\${PATH#*:} exec git "$@"`);
    const environment = { ...spy.environment, GIT_SSL_CAINFO: cert, GIT_TRACE_CURL: "1", GIT_TRACE_REDACT: "0" };
    const { origin, names, polled, logs, cacheDir } = await follow(url, { token: `${TOKEN}\n`, environment });
    expect([...state.authorizations]).toEqual([`x-access-token:${TOKEN}`]);
    state.down = true;
    await polled(() => origin.problems).toEqual([expect.stringContaining("down for [redacted]")]);
    expect(names()).toEqual(["a"]);
    const written = [join(spy.dir, "arguments"), ...filesBelow(cacheDir)].map((file) => readFileSync(file, "latin1"));
    expect(written[0]).toContain("fetch");
    expect([...written, ...logs].join()).not.toContain("s3cr3t");
    state.down = false;
    await polled(() => origin.problems).toEqual([]);
  });

  test("one in the URL is taken out of it, and a wrong or missing one names the fix", async () => {
    const { url, state } = await gitServer(repository({ "a.yaml": bins("a") }).dir);
    const { logs } = await follow(url.replace("//", `//deploy:${encodeURIComponent(TOKEN)}@`));
    expect([...state.authorizations]).toEqual([`deploy:${TOKEN}`]);
    expect(logs.join()).toContain("sent unencrypted");
    expect(logs.join()).not.toContain("s3cr3t");
    for (const token of [undefined, "wrong"]) {
      const { origin } = await follow(url, { token }, { loads: false });
      expect(origin.problems).toEqual([expect.stringContaining("give --git-token")]);
    }
  });

  test("the target of a redirect does not get the token", async () => {
    const target = await gitServer(repository({ "a.yaml": bins("a") }).dir);
    const moved = await serve(({ url }, response) => response.writeHead(302, { location: target.origin + url }).end());
    cleanUpLater(moved.close);
    const { origin } = await follow(`${moved.url}/.git`, { token: TOKEN }, { loads: false });
    expect([origin.problems.length, target.state.authorizations.size]).toEqual([1, 0]);
  });

  test("ssh is given the key and the known hosts, and may ask nothing", async () => {
    const repo = repository({ "a.yaml": bins("a") });
    const ssh = program("ssh", `printf '%s\\n' "$@" > "\${0%/*}/arguments"; for last; do :; done; exec sh -c "$last"`);
    const keys = writeTree({ "my key": "k", "known hosts": "h" });
    const [sshKeyFile, knownHostsFile] = [join(keys, "my key"), join(keys, "known hosts")];
    const options = { sshKeyFile, knownHostsFile, environment: ssh.environment };
    expect((await follow(`git@127.0.0.1:${repo.dir}`, options)).names()).toEqual(["a"]);
    expect(readFileSync(join(ssh.dir, "arguments"), "utf8").split("\n")).toEqual(
      expect.arrayContaining([
        "BatchMode=yes",
        "StrictHostKeyChecking=yes",
        sshKeyFile,
        `UserKnownHostsFile="${knownHostsFile}"`,
      ]),
    );
    await expect(follow(repo.dir, { sshKeyFile: join(keys, "typo") })).rejects.toThrow("--git-ssh-key does not exist");
  });
});

test("a stop does not wait for a remote that hangs, and leaves no connection open", async () => {
  const requests = { open: 0 };
  const silent = await serve((_request, response) => {
    requests.open += 1;
    response.on("close", () => requests.open--);
  });
  cleanUpLater(silent.close);
  const cacheDir = temporaryFolder();
  let origin;
  const settings = {
    url: silent.url,
    intervalMs: 1000,
    cacheDir,
    store: await openTestStore({ memory: true }),
    environment: ENVIRONMENT,
  };
  const starting = started((shared) => (origin = createGitOrigin({ ...shared, ...settings })), { loads: false });
  await expect.poll(() => requests.open).toBe(1);
  await origin.stop();
  await starting;
  await expect.poll(() => requests.open).toBe(0);
  expect([origin.loaded, existsSync(cacheDir)]).toEqual([false, true]);
});

test.each([
  [{ url: "--upload-pack=x" }, "--git takes"],
  [{ url: "ext::sh -c x" }, "--git takes"],
  [{ url: "ftp://example.com/a.git" }, "--git takes"],
  [{ url: "https://user:hunter2@" }, "not a valid URL"],
  [{ url: "ssh://user:hunter2@example.com/a.git" }, "a password only in an https:// URL"],
  [{ url: "git@example.com:a.git", token: "hunter2" }, "--git-token is for an https:// URL"],
  [{ token: "hunter2\nhost=x" }, "line break"],
  [{ ref: "--force" }, "--ref takes"],
  [{ ref: "main:other" }, "--ref takes"],
  [{ ref: "v*" }, "--ref takes"],
  [{ path: "a/../../b" }, "--path leads out"],
])("%j is refused", (options, expected) => {
  const parse = () => parseRemote({ url: "https://example.com/a.git", ...options });
  expect(parse).toThrow(expected);
  expect(parse).not.toThrow("hunter2");
});
