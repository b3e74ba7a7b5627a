import { mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createFileOrigin } from "../../src/origins/files/file-origin.js";
import { loadStaticState } from "../../src/origins/files/static-state.js";
import { lookupKey } from "../../src/resources/secret-data.js";
import { temporaryFolder } from "../support/cleanup.js";
import { captureToken, secret, subscription, toYaml, webhook } from "../support/manifests.js";
import { openTestStore, POSTGRES } from "../support/stores.js";
import { started } from "./origin.js";
import { type Files, writeTree } from "./tree.js";

const bins = (...names) => names.map((name) => captureToken(name));

async function follow(files: Files, options = {}) {
  const settings = { path: writeTree(files), store: await openTestStore({ memory: true }), watch: true, ...options };
  const start = (how?) => started((shared) => createFileOrigin({ ...shared, ...settings }), how);
  const write = (more: Files) => writeTree(more, settings.path);
  const remove = (path) => rmSync(join(settings.path, path), { recursive: true });
  return { ...settings, ...(await start()), start, write, remove };
}

describe("records", () => {
  test("the generation moves only with the spec, and a status is no change", async () => {
    const { origin, bin, write, changes } = await follow({
      "a.yaml": [captureToken("a", { cors: true, alias: "abc" })],
    });
    const { uid } = bin("a").metadata;
    await origin.writeStatus(bin("a"), { requests: 3 });
    write({ "a.yaml": [captureToken("a", { alias: "abc", cors: true }, { labels: { team: "x" } })] });
    await expect.poll(() => bin("a").metadata).toMatchObject({ uid, generation: 1, labels: { team: "x" } });
    write({ "a.yaml": bins("a") });
    await expect.poll(() => bin("a")).toMatchObject({ metadata: { uid, generation: 2 }, status: { requests: 3 } });
    expect(changes).toEqual(Array(3).fill("CaptureToken/default/a"));
  });

  test("a restart keeps uids, statuses and exact integers, and changes nothing", async () => {
    const template = { id: 2n ** 63n + 1n, float: 1e20 };
    const spec = { sources: [{ webhook: "a" }], destination: { captureToken: { name: "a" } }, payload: { template } };
    const first = await follow({ "a.yaml": [subscription("s", spec)] });
    await first.origin.writeStatus(first.origin.list("Subscription")[0], { filterErrors: 1 });
    await first.origin.stop();
    const { origin } = await first.start();
    expect(origin.list("Subscription")).toEqual(first.origin.list("Subscription"));
    expect(origin.list("Subscription")[0].spec.payload.template.id).toBe(template.id);
  });

  test("what was removed while stopped is gone by the time the origin is loaded", async () => {
    const first = await follow({ "a.yaml": bins("a", "held", "plain") });
    await first.origin.hold(first.bin("held"));
    await first.origin.stop();
    first.write({ "a.yaml": bins("a", "new") });
    const { atLoad, bin } = await first.start();
    expect(atLoad).toEqual([["a", "held", "new"]]);
    expect(bin("held").metadata.deletionTimestamp).toBeDefined();
  });

  test("a held resource stays until released, and may come back before that", async () => {
    const { origin, bin, write } = await follow({ "a.yaml": bins("a", "b", "c") });
    const [b, c] = [bin("b"), bin("c")];
    await Promise.all([origin.hold(b), origin.hold(c), origin.writeSecret(c, "c-secret", { secret: "x" })]);
    write({ "a.yaml": bins("a") });
    await expect.poll(() => bin("b").metadata.deletionTimestamp).toBeDefined();
    write({ "a.yaml": bins("a", "b") });
    await expect.poll(() => bin("b").metadata).toEqual(b.metadata);
    expect(await origin.readSecret("default", "c-secret")).toEqual({ secret: "x" });

    await Promise.all([origin.release(b), origin.release(c)]);
    expect([bin("b"), bin("c"), await origin.readSecret("default", "c-secret")]).toEqual([b, undefined, undefined]);
    await expect(origin.hold(c)).rejects.toMatchObject({ reason: "ResourceGone" });

    write({ "a.yaml": bins("a", "b", "c") });
    await expect.poll(() => bin("c")).toBeDefined();
    await origin.writeStatus(c, { requests: 1 });
    expect(bin("c").status).toBeUndefined();
  });

  test("a static state shows what a server would hold, and writes nothing", async () => {
    const { origin, bin, write, path, store } = await follow({ "a.yaml": bins("a", "held") }, { watch: false });
    await Promise.all([origin.hold(bin("held")), origin.writeSecret(bin("a"), "made", { secret: "x" })]);
    const recorded = await store.records.collection("resources").all();
    write({ "a.yaml": [captureToken("a", { cors: true })] });
    const state = await loadStaticState({ path, store, environment: {} });
    expect(state.list("CaptureToken").map(({ metadata }) => metadata)).toEqual([
      { ...bin("a").metadata, generation: 2 },
      { ...bin("held").metadata, deletionTimestamp: expect.any(String) },
    ]);
    expect(await state.readSecret("default", "made")).toEqual({ secret: "x" });
    expect(await store.records.collection("resources").all()).toEqual(recorded);
    write({ "a.yaml": "[" });
    await expect(loadStaticState({ path, environment: {} })).rejects.toThrow(/a\.yaml:1:\d+: invalid YAML/);
  });
});

describe("the last good state", () => {
  test("does not exist at a first start, so invalid manifests stop it", async () => {
    await expect(follow({ "a.yaml": bins("a"), "b.yaml": bins("B") })).rejects.toThrow(/b\.yaml:4:3: metadata\.name/);
    await expect(follow({})).rejects.toThrow("holds no manifests");
  });

  test.each([
    ["a broken file", ({ write }) => write({ "sub/b.yaml": "kind: [" }), "b.yaml:1:"],
    ["a file of zero bytes", ({ write }) => write({ "sub/b.yaml": "" }), "b.yaml: is empty"],
    [
      "a misspelled group",
      ({ write }) => write({ "sub/b.yaml": toYaml(bins("b")).replace("wright", "right") }),
      "apiVersion",
    ],
    ["a move into a broken file", ({ write, remove }) => [write({ "c.yaml": "{" }), remove("sub")], "c.yaml:1:"],
    [
      "a link to a folder that is gone",
      ({ remove, path }) => [remove("sub"), symlinkSync("unmounted", join(path, "sub"))],
      "sub: is a symbolic link that leads nowhere",
    ],
    ["a missing path", ({ remove }) => remove(""), "does not exist"],
    ["a tree with no documents", ({ write }) => write({ "a.yaml": "# a", "sub/b.yaml": "---" }), "holds no manifests"],
  ])("outlives %s, and a restart after it", async (_what, damage, problem) => {
    const first = await follow({ "a.yaml": bins("a"), "sub/b.yaml": bins("b") });
    damage(first);
    await expect.poll(() => first.origin.problems).toEqual([expect.stringContaining(problem)]);
    await first.origin.stop();
    // A start waits for any deletion to settle, so one that was coming would show.
    const { origin, atLoad } = await first.start();
    expect(atLoad).toEqual([["a", "b"]]);
    expect(origin.problems).toEqual(first.origin.problems);
  });

  test("holds back only the broken file and deletions, until it is mended", async () => {
    const { origin, write, names, bin, logs } = await follow({ "a.yaml": bins("a", "old"), "b.yaml": bins("b") });
    write({ "b.yaml": [captureToken("b", { cors: true }), captureToken("B")], "a.yaml": bins("a", "new") });
    await expect.poll(names).toEqual(["a", "b", "new", "old"]);
    expect(bin("b").spec).toEqual({});
    write({ "b.yaml": [captureToken("b", { cors: true })] });
    await expect.poll(names).toEqual(["a", "b", "new"]);
    expect([bin("b").spec, origin.problems]).toEqual([{ cors: true }, []]);
    expect(logs.filter((line) => line.includes("metadata.name"))).toHaveLength(1);
  });

  test("ends with an empty List", async () => {
    const { write, names } = await follow({ "a.yaml": bins("a") });
    write({ "a.yaml": [{ apiVersion: "v1", kind: "List", items: [] }] });
    await expect.poll(names).toEqual([]);
  });
});

describe("following", () => {
  test("a resource that moves between files is not deleted on the way", async () => {
    const { origin, write, names, bin } = await follow({ "a.yaml": bins("a", "moved") });
    const { uid } = bin("moved").metadata;
    origin.onChange((key) => key.endsWith("/cut") && write({ "b.yaml": bins("moved", "pasted") }));
    write({ "a.yaml": bins("a", "cut") });
    await expect.poll(names).toEqual(["a", "cut", "moved", "pasted"]);
    expect(bin("moved").metadata.uid).toBe(uid);
  });

  test("saves by rename of a single file", async () => {
    const root = writeTree({ "a.yaml": bins("a") });
    const { bin } = await follow({}, { path: join(root, "a.yaml") });
    for (const requestLimit of [1, 2]) {
      writeTree({ "a.yaml.tmp": [captureToken("a", { requestLimit })] }, root);
      renameSync(join(root, "a.yaml.tmp"), join(root, "a.yaml"));
      await expect.poll(() => bin("a").spec).toEqual({ requestLimit });
    }
  });

  test("a ConfigMap's swap of ..data", async () => {
    const path = temporaryFolder();
    const publish = (requestLimit) => {
      writeTree({ [`..v${requestLimit}/a.yaml`]: [captureToken("a", { requestLimit })] }, path);
      symlinkSync(`..v${requestLimit}`, join(path, "..data_tmp"));
      renameSync(join(path, "..data_tmp"), join(path, "..data"));
      rmSync(join(path, `..v${requestLimit - 1}`), { recursive: true, force: true });
    };
    publish(1);
    symlinkSync("..data/a.yaml", join(path, "a.yaml"));
    const { bin } = await follow({}, { path });
    for (const requestLimit of [2, 3]) {
      publish(requestLimit);
      await expect.poll(() => bin("a").spec).toEqual({ requestLimit });
    }
  });

  test("a replaced folder, a new folder in it, and the target of a link", async () => {
    const { path, write, remove, names } = await follow({ "a.yaml": bins("a") });
    const outside = writeTree({ "x.yaml": bins("x") });
    remove("");
    write({ "a.yaml": bins("a"), "deep/er/b.yaml": bins("b") });
    symlinkSync(join(outside, "x.yaml"), join(path, "x.yaml"));
    await expect.poll(names).toEqual(["a", "b", "x"]);
    writeTree({ "x.yaml": bins("x", "y") }, outside);
    await expect.poll(names).toEqual(["a", "b", "x", "y"]);
  });
});

describe("Secrets", () => {
  const uses = (...names) =>
    names.map((name) => webhook(`for-${name}`, { generic: {}, secretRef: { name, key: "k" } }));

  test("come whole from a document, else the folder, else the environment, and none is stored", async () => {
    const secretsDir = writeTree({
      "a/k": "folder",
      "a/extra": "x",
      "b/k": "\uFEFFfolder\n",
      "b/.k.swp": "x",
      "notes.txt": "x",
    });
    const environment = {
      HOOKWRIGHT_SECRET_A_K: "env",
      HOOKWRIGHT_SECRET_B_K: "env",
      HOOKWRIGHT_SECRET_C_BOT_TOKEN: "env",
    };
    const { origin, store } = await follow({ "a.yaml": [secret("a", { k: "hunter2" })] }, { secretsDir, environment });
    expect(await origin.readSecret("default", "a")).toEqual({ k: "hunter2" });
    expect(await origin.readSecret("other", "a")).toEqual({ k: "folder", extra: "x" });
    expect(await origin.readSecret("default", "b")).toEqual({ k: "folder\n" });
    expect(lookupKey(await origin.readSecret("other", "c"), "botToken")).toBe("env");
    expect(await origin.readSecret("default", "d")).toBeUndefined();
    expect([...(await store.records.collection("origin").all())]).toEqual([
      ["applied", { location: expect.any(String), secretFiles: { "Secret/default/a": "a.yaml" } }],
    ]);
  });

  test("a variable belongs to the longest name in use, unless __ says otherwise", async () => {
    const environment = {
      HOOKWRIGHT_SECRET_GH_TOKEN: "1",
      HOOKWRIGHT_SECRET_GH_APP_KEY: "2",
      HOOKWRIGHT_SECRET_GH__APP_ID: "3",
    };
    const { origin, write, changes } = await follow({ "a.yaml": uses("gh") }, { environment });
    expect(await origin.readSecret("default", "gh")).toEqual({ TOKEN: "1", APP_KEY: "2", APP_ID: "3" });
    expect(await origin.readSecret("default", "gh-app")).toBeUndefined();
    write({ "a.yaml": uses("gh", "gh-app") });
    await expect.poll(() => changes).toEqual(expect.arrayContaining(["Secret/default/gh", "Secret/default/gh-app"]));
    expect(await origin.readSecret("default", "gh")).toEqual({ TOKEN: "1", APP_ID: "3" });
    expect(await origin.readSecret("default", "gh-app")).toEqual({ KEY: "2" });
  });

  test("the folder is followed, and keeps a value through an empty or unreadable file", async () => {
    const secretsDir = writeTree({ "s/k": "1", "s/j": "1" });
    const { origin, changes } = await follow({ "a.yaml": bins("a") }, { secretsDir });
    const read = (name = "s") => origin.readSecret("team", name);
    expect(await read("late")).toBeUndefined();
    writeTree({ "s/j": "", "s/k": "2", "late/k": "1" }, secretsDir);
    await expect.poll(read).toEqual({ k: "2", j: "1" });
    await expect.poll(() => changes).toEqual(expect.arrayContaining(["Secret/team/s", "Secret/team/late"]));

    writeTree({ "s/k": Buffer.from([0xc3, 0x28]), "huge/k": Buffer.alloc(2 ** 20 + 1, "x") }, secretsDir);
    await expect.poll(() => origin.problems).toHaveLength(2);
    expect(await read()).toEqual({ k: "2", j: "1" });
    await expect(read("huge")).rejects.toThrow("the limit is 1 MiB");
    rmSync(join(secretsDir, "s"), { recursive: true });
    await expect.poll(read).toBeUndefined();
  });

  test("a folder that does not exist stops the start, and an empty one does not", async () => {
    const secretsDir = join(temporaryFolder(), "secrets");
    await expect(follow({ "a.yaml": bins("a") }, { secretsDir })).rejects.toThrow(
      /--secrets-dir .*secrets: does not exist/,
    );
    mkdirSync(secretsDir);
    expect((await follow({ "a.yaml": bins("a") }, { secretsDir })).names()).toEqual(["a"]);
  });

  test("a document in a broken file keeps its value, and after a restart is unreadable, never absent", async () => {
    const first = await follow({ "a.yaml": [secret("a", { k: "1" })], "b.yaml": [secret("b", { k: "1" })] });
    first.write({ "a.yaml": "{", "b.yaml": [secret("b", { k: "2" }), captureToken("B")] });
    await expect.poll(() => first.origin.problems).toHaveLength(2);
    expect(await Promise.all(["a", "b"].map((name) => first.origin.readSecret("default", name)))).toEqual([
      { k: "1" },
      { k: "1" },
    ]);
    await first.origin.stop();

    const { origin, changes } = await first.start();
    await expect(origin.readSecret("default", "a")).rejects.toMatchObject({ reason: "SecretUnreadable" });
    expect(await origin.readSecret("default", "b")).toEqual({ k: "2" });
    first.write({ "a.yaml": [secret("a", { k: "3" })] });
    await expect.poll(() => changes).toContain("Secret/default/a");
    expect(await origin.readSecret("default", "a")).toEqual({ k: "3" });
  });

  test("a generated one is reported once, is its owner's alone, and goes with it", async () => {
    const { origin, bin, write, changes } = await follow({
      "a.yaml": [...bins("a", "b"), secret("users", { k: "1" })],
    });
    changes.length = 0;
    for (const _ of [1, 2]) await origin.writeSecret(bin("a"), "made", { secret: "x" });
    expect(changes).toEqual(["Secret/default/made"]);
    for (const name of ["made", "users"]) {
      await expect(origin.writeSecret(bin("b"), name, {})).rejects.toMatchObject({ reason: "SecretConflict" });
    }
    write({ "a.yaml": bins("b") });
    await expect.poll(() => origin.readSecret("default", "made")).toBeUndefined();
  });
});

test("replicas on PostgreSQL serve what the leader recorded, and a new leader applies its own files first", async () => {
  const { location } = await POSTGRES.fresh();
  const replica = async (files, how) => {
    const settings = { path: writeTree(files), store: await openTestStore(location), watch: true };
    return started((shared) => createFileOrigin({ ...shared, ...settings }), how);
  };
  const follower = await replica({ "a.yaml": bins("a", "c") }, { leading: false, loads: false });
  expect(follower.origin.loaded).toBe(false);
  const leader = await replica({ "a.yaml": bins("a", "b") }, {});
  await expect.poll(() => follower.atLoad).toEqual([["a", "b"]]);

  await leader.origin.writeStatus(leader.bin("a"), { requests: 1 });
  await leader.origin.writeSecret(leader.bin("a"), "made", { secret: "x" });
  await expect.poll(() => follower.bin("a")).toEqual(leader.bin("a"));
  await expect.poll(() => follower.origin.readSecret("default", "made")).toEqual({ secret: "x" });
  await expect(follower.origin.hold(follower.bin("a"))).rejects.toMatchObject({ reason: "NotLeader" });

  leader.origin.setLeading(false);
  follower.origin.setLeading(true);
  expect(follower.origin.loaded).toBe(false);
  await expect.poll(() => follower.atLoad.slice(1)).toEqual([["a", "c"]]);
  await expect.poll(leader.names).toEqual(["a", "c"]);

  follower.origin.setLeading(false);
  follower.origin.setLeading(true);
  expect(follower.origin.loaded).toBe(true);
});

test("thousands of resources load and get their statuses at once", async () => {
  const store = await openTestStore({ memory: true });
  const { origin } = await follow({ "a.yaml": bins(...Array.from({ length: 2000 }, (_, n) => `bin-${n}`)) }, { store });
  await Promise.all(origin.list("CaptureToken").map((bin) => origin.writeStatus(bin, { requests: 1 })));
  const recorded = [...(await store.records.collection("resources").all()).values()];
  expect(recorded.filter(({ status }) => status?.requests === 1)).toHaveLength(2000);
});

test("a start on other manifests is refused where it would delete every remote hook, and a moved tree is not", async () => {
  const files = { "a.yaml": [webhook("hook", { generic: {} })] };
  const first = await follow(files);
  await first.origin.hold(first.origin.get("Webhook", "default", "hook"));
  await first.origin.stop();
  await expect(follow({ "other.yaml": bins("a") }, { store: first.store })).rejects.toThrow(
    /1 remote hook declared in .*--data-dir/,
  );

  const moved = await follow(files, { store: first.store });
  expect(moved.origin.get("Webhook", "default", "hook").metadata.deletionTimestamp).toBeUndefined();
  moved.write({ "a.yaml": bins("a") });
  await expect.poll(() => moved.origin.get("Webhook", "default", "hook").metadata.deletionTimestamp).toBeDefined();
});
