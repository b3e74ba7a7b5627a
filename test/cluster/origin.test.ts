import { chmodSync, copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { silentLogger } from "../../src/core/logger.js";
import { createKubernetesOrigin } from "../../src/origins/kubernetes/kubernetes-origin.js";
import { EVENT_RATE, PAGE_SIZE } from "../../src/origins/kubernetes/limits.js";
import { cleanUpLater, temporaryFolder } from "../support/cleanup.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";
import { TestClock } from "../support/test-clock.js";
import { startApiProxy } from "./support/api-proxy.js";
import { type Cluster, startCluster } from "./support/cluster.js";
import { secretData } from "./support/pod.js";

let cluster: Cluster;
let namespaces = 0;
let withoutCrds: unknown;

const FINALIZER = "hookwright.dev/remote-hook";
const FORWARD = { sources: [{ webhook: "a" }], destination: { captureToken: { name: "a" } } };
const inbox = (name = "inbox", spec = {}, metadata = {}) => webhook(name, { generic: {}, ...spec }, metadata);
const signedBy = (name: string) => ({ secretRef: { name, key: "key" } });

async function createOrigin(options = {}) {
  const defaults = { namespaces: [], environment: {}, clock: new TestClock(), logger: silentLogger };
  const origin = await createKubernetesOrigin({ ...defaults, kubeconfig: cluster.adminConfig, ...options });
  cleanUpLater(() => origin.stop());
  return origin;
}

async function loadedOrigin(options = {}) {
  const origin = await createOrigin(options);
  await origin.start();
  await expect.poll(() => origin.loaded).toBe(true);
  return origin;
}

/** An origin on a new namespace, behind a proxy. */
async function follow(manifests?) {
  const ns = await cluster.createNamespace(`origin-${++namespaces}`);
  if (manifests) await cluster.kubectl(`create -n ${ns} --save-config -f -`, manifests);
  const proxy = await startApiProxy(cluster.plane);
  const clock = new TestClock();
  const kubeconfig = cluster.kubeconfig({ token: cluster.plane.adminToken }, proxy.url);
  const origin = await loadedOrigin({ namespaces: [ns], kubeconfig, clock });
  await expect.poll(proxy.watches).toBe(4);
  const changes: string[] = [];
  origin.onChange((key) => changes.push(key.replace(`/${ns}/`, "/")));
  let marks = 0;
  /** Waits until the watch of Webhooks has delivered all that came before. */
  const caughtUp = async () => {
    const name = `mark-${++marks}`;
    await cluster.apply([inbox(name)], ns);
    await expect.poll(() => changes).toContain(`Webhook/${name}`);
    changes.splice(changes.indexOf(`Webhook/${name}`), 1);
  };
  const kubectl = (command: string) => cluster.kubectl(`${command} -n ${ns}`);
  const hook = (name = "inbox") => origin.get("Webhook", ns, name);
  const stored = (what = "webhook inbox") => cluster.get(`${what} -n ${ns}`);
  return { ns, origin, proxy, clock, changes, caughtUp, kubectl, hook, stored };
}

beforeAll(async () => {
  cluster = await startCluster();
  cleanUpLater(() => cluster.stop());
  withoutCrds = await (await createOrigin()).start().catch((error) => error);
  await cluster.installCrds();
});

describe("connecting", () => {
  test("says how to install missing CRDs", () => {
    expect(withoutCrds).toMatchObject({ reason: "CrdMissing", message: expect.stringContaining("crds/") });
  });

  test("names a missing permission", async () => {
    await cluster.kubectl("create serviceaccount powerless");
    const kubeconfig = cluster.kubeconfig({ token: (await cluster.kubectl("create token powerless")).trim() });
    const origin = await createOrigin({ kubeconfig });
    await expect(origin.start()).rejects.toThrow(/cannot list resource "webhooks".*--namespace/);
  });

  test("serves the namespaces that it may read, and shows another only once it may read all of it", async () => {
    const [open, shut] = [await cluster.createNamespace("open"), await cluster.createNamespace("shut")];
    const grant = async (ns: string, resources: string) => {
      const name = resources.split(",")[0];
      await cluster.kubectl(`create role ${name} -n ${ns} --verb=get,list,watch --resource=${resources}`);
      await cluster.kubectl(`create rolebinding ${name} -n ${ns} --role=${name} --serviceaccount=open:reader`);
    };
    await cluster.kubectl("create serviceaccount reader -n open");
    await grant(open, "webhooks,subscriptions,capturetokens,secrets");
    await grant(shut, "webhooks,capturetokens,secrets");
    for (const ns of [open, shut]) await cluster.apply([inbox()], ns);
    const kubeconfig = cluster.kubeconfig({ token: (await cluster.kubectl("create token reader -n open")).trim() });
    const origin = await loadedOrigin({ kubeconfig, namespaces: [open, shut] });
    const shown = () => origin.list("Webhook").map(({ metadata }) => metadata.namespace);
    await expect.poll(() => origin.problems).toEqual([expect.stringContaining("cannot follow Subscriptions in shut")]);
    expect([shown(), origin.get("Webhook", shut, "inbox"), origin.covers(shut)]).toEqual([[open], undefined, false]);

    const changes = [];
    origin.onChange((key) => changes.push(key));
    await grant(shut, "subscriptions");
    await expect.poll(() => changes).toEqual(["Webhook/shut/inbox"]);
    expect([shown().sort(), origin.covers(shut)]).toEqual([[open, shut], true]);
  });

  test("names a refused token without showing it", async () => {
    const origin = await createOrigin({ kubeconfig: cluster.kubeconfig({ token: "no-such-token" }) });
    const error = await origin.start().catch((thrown) => thrown);
    expect(error.reason).toBe("KubernetesUnauthorized");
    expect(error.message).not.toContain("no-such-token");
  });

  test("refuses to guess a cluster, a context or a namespace", async () => {
    const environment = { HOME: temporaryFolder() };
    await expect(createOrigin({ kubeconfig: undefined, environment })).rejects.toThrow("found no kubeconfig");
    await expect(createOrigin({ context: "other" })).rejects.toThrow(/"other".*\(test\)/);
    await expect(createOrigin({ namespaces: ["a/b"] })).rejects.toThrow("is not a namespace");
  });

  test("quotes nothing of a broken kubeconfig", async () => {
    const kubeconfig = join(temporaryFolder(), "config");
    writeFileSync(kubeconfig, "users:\n- user: {token: planted-token, [}\n");
    const error = await createOrigin({ kubeconfig }).catch((thrown) => thrown);
    expect(error.reason).toBe("InvalidKubeconfig");
    expect(error.message).not.toContain("planted-token");
  });

  test("uses the pod's token, and reads it again once it is refused", async () => {
    const serviceAccountDir = temporaryFolder();
    copyFileSync(cluster.plane.caFile, join(serviceAccountDir, "ca.crt"));
    writeFileSync(join(serviceAccountDir, "token"), cluster.plane.adminToken);
    const environment = { KUBERNETES_SERVICE_HOST: "127.0.0.1", KUBERNETES_SERVICE_PORT: `${cluster.plane.port}` };
    const clock = new TestClock();
    const origin = await loadedOrigin({ kubeconfig: undefined, environment, serviceAccountDir, clock });

    writeFileSync(join(serviceAccountDir, "token"), "expired");
    clock.advance(61_000);
    await expect(origin.readSecret("default", "absent")).rejects.toThrow("401");
    writeFileSync(join(serviceAccountDir, "token"), cluster.plane.adminToken);
    expect(await origin.readSecret("default", "absent")).toBeUndefined();
  });

  test("takes a token from a tokenFile or an exec plugin, and merges the files of KUBECONFIG", async () => {
    const [tokenFile, command] = ["token", "plugin"].map((name) => join(temporaryFolder(), name));
    writeFileSync(tokenFile, `${cluster.plane.adminToken}\n`);
    writeFileSync(command, `#!/bin/sh\necho '${JSON.stringify({ status: { token: cluster.plane.adminToken } })}'\n`);
    chmodSync(command, 0o700);
    for (const user of [{ tokenFile }, { exec: { command } }]) {
      const KUBECONFIG = `${cluster.kubeconfig(user)}:${cluster.kubeconfig({ token: "shadowed" })}`;
      const origin = await loadedOrigin({ kubeconfig: undefined, environment: { KUBECONFIG } });
      expect(origin.problems).toEqual([]);
    }
  });

  test("quotes nothing that a broken exec plugin prints", async () => {
    const kubeconfig = cluster.kubeconfig({ exec: { command: "echo", args: ["planted"] } });
    const origin = await createOrigin({ kubeconfig });
    await origin.start();
    await expect.poll(() => origin.problems[0]).toContain("its exec plugin printed no JSON");
    expect(origin.problems.join()).not.toContain("planted");
  });

  test("signs in with a client certificate", async () => {
    const { certificate, key } = cluster.plane.adminCertificate;
    for (const user of [
      { "client-certificate": basename(certificate), "client-key": key },
      {
        "client-certificate-data": readFileSync(certificate, "base64"),
        "client-key-data": readFileSync(key, "base64"),
      },
    ]) {
      expect((await loadedOrigin({ kubeconfig: cluster.kubeconfig(user) })).problems).toEqual([]);
    }
  });

  test("waits for an API server that is not there yet", async () => {
    const proxy = await startApiProxy(cluster.plane);
    proxy.cut();
    const origin = await createOrigin({
      kubeconfig: cluster.kubeconfig({ token: cluster.plane.adminToken }, proxy.url),
    });
    await origin.start();
    await expect.poll(() => origin.problems[0]).toContain("cannot reach the Kubernetes API server");
    expect(origin.loaded).toBe(false);
    proxy.restore();
    await expect.poll(() => [origin.loaded, origin.problems]).toEqual([true, []]);
  });
});

describe("following resources", () => {
  test("reports what is declared, and holds no bookkeeping", async () => {
    const { ns, origin, changes, caughtUp, kubectl, hook } = await follow([inbox()]);
    expect(Object.keys(hook().metadata).sort()).toEqual([
      "creationTimestamp",
      "generation",
      "name",
      "namespace",
      "uid",
    ]);
    expect(hook()).toMatchObject({ spec: { interval: "5m" }, status: { observedGeneration: -1 } });

    await kubectl("label webhook inbox team=a");
    await kubectl('patch webhook inbox --type=merge -p {"spec":{"suspend":true}}');
    await kubectl('patch webhook inbox --type=merge --subresource=status -p {"status":{"url":"x"}}');
    await cluster.apply([inbox("elsewhere")]);
    await caughtUp();
    expect(hook()).toMatchObject({
      metadata: { labels: { team: "a" } },
      spec: { suspend: true },
      status: { url: "x" },
    });
    expect(changes).toEqual(["Webhook/inbox", "Webhook/inbox"]);
    expect([origin.covers(ns), origin.covers("default"), origin.list("Webhook", "default")]).toEqual([true, false, []]);
    await expect(origin.readSecret("default", "any")).rejects.toThrow("not watched");

    await kubectl("delete webhook inbox");
    await expect.poll(() => hook()).toBeUndefined();
  });

  test("lists more than a page", async () => {
    const { ns, origin } = await follow(Array.from({ length: PAGE_SIZE + 1 }, (_, n) => captureToken(`bin-${n}`)));
    expect(origin.list("CaptureToken", ns)).toHaveLength(PAGE_SIZE + 1);
  });

  test("keeps big integers exact, also beside a resource that nests too deep", async () => {
    const sending = (name: string, template: unknown) => subscription(name, { ...FORWARD, payload: { template } });
    const id = 1234567890123456789n;
    const deep = JSON.parse(`${"[".repeat(300)}${"]".repeat(300)}`);
    const { ns, origin, changes } = await follow([sending("deep", deep), sending("listed", { id })]);
    await cluster.apply([sending("watched", { id })], ns);
    await expect.poll(() => changes).toContain("Subscription/watched");
    const templates = origin.list("Subscription").map(({ spec }) => spec.payload.template);
    expect(templates).toEqual([deep, { id }, { id }]);
  });

  test("notices a watch that hangs", async () => {
    const { ns, origin, proxy, clock, hook } = await follow();
    proxy.hangWatches();
    await cluster.apply([inbox()], ns);
    expect(hook()).toBeUndefined();
    clock.advance(51_000);
    await expect.poll(() => [hook()?.kind, origin.problems]).toEqual(["Webhook", []]);
  });

  test("outlives a CRD that is deleted and installed again", async () => {
    const ns = await cluster.createNamespace("reinstalled");
    await cluster.apply([subscription("before", FORWARD)], ns);
    const origin = await loadedOrigin({ namespaces: [ns] });
    const names = () => origin.list("Subscription").map(({ metadata }) => metadata.name);
    expect(names()).toEqual(["before"]);
    try {
      await cluster.kubectl("delete crd subscriptions.hookwright.dev");
      await expect.poll(() => [names(), origin.problems]).toEqual([[], [expect.stringContaining("install the chart")]]);
    } finally {
      await cluster.installCrds();
    }
    await expect.poll(() => cluster.apply([subscription("after", FORWARD)], ns)).toContain("after");
    await expect.poll(() => [names(), origin.problems]).toEqual([["after"], []]);
  });

  test("finds what changed while its place in the history expired", async () => {
    const kept = [inbox("kept", signedBy("edited")), inbox("other", signedBy("removed"))];
    const secrets = [secret("edited", { key: "old" }), secret("removed", { key: "old" })];
    const { ns, origin, proxy, changes, kubectl, hook } = await follow([...secrets, ...kept, inbox(), inbox("gone")]);
    await Promise.all([origin.readSecret(ns, "edited"), origin.readSecret(ns, "removed")]);
    const { uid } = hook().metadata;
    proxy.cut();
    await kubectl("delete webhook/inbox webhook/gone secret/removed");
    await cluster.apply([inbox(), secret("edited", { key: "new" })], ns);
    // A new API server has no history from before its start, and answers such a watch with 410.
    await cluster.plane.killApiServer();
    await cluster.plane.startApiServer();
    expect([hook("gone").kind, await origin.readSecret(ns, "removed")]).toEqual(["Webhook", { key: "old" }]);
    proxy.restore();

    const expected = ["Secret/edited", "Secret/removed", "Webhook/gone", "Webhook/inbox"];
    await expect.poll(() => changes.toSorted()).toEqual(expected);
    expect(hook().metadata.uid).not.toBe(uid);
    expect([hook("gone"), await origin.readSecret(ns, "removed")]).toEqual([undefined, undefined]);
    expect(await origin.readSecret(ns, "edited")).toEqual({ key: "new" });
  });
});

describe("writing", () => {
  test("replaces status over one connection, and reports no change for it", async () => {
    const { origin, proxy, changes, caughtUp, hook, stored } = await follow([inbox()]);
    const before = { connections: proxy.connections(), spec: hook().spec };
    await origin.writeStatus(hook(), { url: "dropped later" });
    for (let recovered = 1; recovered <= 30; recovered++) {
      await origin.writeStatus(hook(), { recovered });
      expect(hook().status).toEqual({ recovered });
    }
    expect(proxy.connections() - before.connections).toBeLessThanOrEqual(1);
    await caughtUp();
    expect((await stored()).status).toEqual({ recovered: 30 });
    expect(hook().spec).toBe(before.spec);
    expect(changes).toEqual([]);
  });

  test("says why a status is refused", async () => {
    const { origin, hook } = await follow([inbox()]);
    await expect(origin.writeStatus(hook(), { recovered: "many" })).rejects.toThrow(/422.*recovered/);
  });

  test("never writes to a later resource of the same name", async () => {
    const { ns, origin, kubectl, hook, stored, proxy } = await follow([inbox()]);
    proxy.hangWatches();
    await kubectl("delete webhook inbox");
    await cluster.apply([inbox()], ns);
    await origin.writeStatus(hook(), { url: "of the old one" });
    await expect(origin.hold(hook())).rejects.toThrow("was deleted");
    const { status, metadata } = await stored();
    expect([status, metadata.finalizers]).toEqual([{ observedGeneration: -1 }, undefined]);
  });

  test("holds and releases beside another controller's finalizer", async () => {
    const { origin, kubectl, hook, stored, proxy } = await follow([inbox()]);
    proxy.hangWatches();
    await kubectl('patch webhook inbox --type=merge -p {"metadata":{"finalizers":["example.com/other"]}}');
    await origin.hold(hook());
    await origin.hold(hook());
    expect((await stored()).metadata.finalizers).toEqual(["example.com/other", FINALIZER]);
    await kubectl("delete webhook inbox --wait=false");
    await origin.release(hook());
    expect((await stored()).metadata.finalizers).toEqual(["example.com/other"]);
    await expect(origin.hold(hook())).rejects.toThrow("was deleted");
  });

  test("lists a held resource until it is released", async () => {
    const { origin, kubectl, hook } = await follow([inbox()]);
    await origin.hold(hook());
    await kubectl("delete webhook inbox --wait=false");
    await expect.poll(() => hook().metadata.deletionTimestamp).toBeDefined();
    const deleted = hook();
    await origin.release(deleted);
    await origin.release(deleted);
    await origin.writeStatus(deleted, { url: "too late" });
    await expect.poll(() => hook()).toBeUndefined();
  });

  test("counts a repeated Event, and lets no flood crowd out a warning", async () => {
    const { origin, clock, hook, stored } = await follow([inbox()]);
    const events = async (type: string) => (await stored(`events --field-selector type=${type}`))?.items ?? [];
    const warning = { type: "Warning", reason: "Failed", message: "x".repeat(5000) };
    for (let n = 0; n < 1000; n++) origin.recordEvent(hook(), { type: "Normal", reason: "Created", message: `${n}` });
    origin.recordEvent(hook(), warning);
    origin.recordEvent(hook(), warning);
    await expect
      .poll(() => events("Warning"))
      .toMatchObject([{ count: 1, involvedObject: { uid: hook().metadata.uid } }]);
    await expect.poll(async () => (await events("Normal")).length).toBeGreaterThanOrEqual(EVENT_RATE.burst);
    clock.advance(61_000);
    origin.recordEvent(hook(), warning);
    await expect.poll(() => events("Warning")).toMatchObject([{ count: 3 }]);
    expect((await events("Normal")).length).toBeLessThan(2 * EVENT_RATE.burst);
  });
});

describe("Secrets", () => {
  test("follows those that were read, and no others", async () => {
    const { ns, origin, proxy, changes, kubectl } = await follow([secret("listed", { key: "never fetched" })]);
    expect(await origin.readSecret(ns, "token")).toBeUndefined();
    await cluster.apply([secret("unrelated", { key: "never fetched" }), secret("token", { key: "één" })], ns);
    await expect.poll(() => origin.readSecret(ns, "token")).toEqual({ key: "één" });
    await kubectl("label secret token only=metadata");
    await kubectl("delete secret unrelated token");
    await expect.poll(() => origin.readSecret(ns, "token")).toBeUndefined();
    expect(changes).toEqual(["Secret/token", "Secret/token"]);
    const passed = (value: string) => proxy.passed().includes(Buffer.from(value).toString("base64"));
    expect([passed("één"), passed("never fetched")]).toEqual([true, false]);
  });

  test("keeps the referenced ones through an outage, and drops the rest", async () => {
    const secrets = ["referenced", "read-once", "unrelated"].map((name) => secret(name, { key: name }));
    const { ns, origin, proxy, clock, changes, caughtUp } = await follow([
      ...secrets,
      inbox("inbox", signedBy("referenced")),
    ]);
    await origin.readSecret(ns, "read-once");
    await expect.poll(() => proxy.answered.join()).toContain("/secrets/referenced");
    await caughtUp();
    clock.advance(61_000);
    await expect.poll(() => changes).toEqual(["Secret/read-once"]);
    proxy.cut();
    expect(await origin.readSecret(ns, "referenced")).toEqual({ key: "referenced" });
    for (const name of ["read-once", "unrelated"])
      await expect(origin.readSecret(ns, name)).rejects.toThrow("cannot reach");
  });

  test("reports one that could not be read, once it can", async () => {
    const { ns, origin, proxy, changes } = await follow([secret("late", { key: "value" })]);
    proxy.cut();
    await expect(origin.readSecret(ns, "late")).rejects.toThrow("cannot reach");
    proxy.restore();
    await expect.poll(() => changes).toEqual(["Secret/late"]);
  });

  test("generates one that its resource owns, and writes only what differs", async () => {
    const { ns, origin, changes, kubectl, hook, stored } = await follow([inbox()]);
    await origin.writeSecret(hook(), "inbox-webhook", { secret: "one", dropped: "later" });
    expect(changes).toEqual(["Secret/inbox-webhook"]);
    await kubectl("label secret inbox-webhook added=elsewhere");
    await expect.poll(() => origin.writeSecret(hook(), "inbox-webhook", { secret: "two" })).toBeUndefined();
    const { metadata } = await stored("secret inbox-webhook");
    expect(metadata.ownerReferences).toMatchObject([{ kind: "Webhook", uid: hook().metadata.uid, controller: true }]);
    expect(metadata.labels.added).toBe("elsewhere");
    expect(await secretData(cluster, ns, "inbox-webhook")).toEqual({ secret: "two" });

    await origin.writeSecret(hook(), "inbox-webhook", { secret: "two" });
    expect((await stored("secret inbox-webhook")).metadata.resourceVersion).toBe(metadata.resourceVersion);
    expect(changes).toHaveLength(2);
  });

  test("undoes no change that arrived while a write waited for its turn", async () => {
    const { ns, origin, hook } = await follow([inbox()]);
    const write = (value: string) => origin.writeSecret(hook(), "inbox-webhook", { secret: value });
    await write("old");
    await expect(Promise.all([write("edited"), write("old")])).rejects.toMatchObject({ reason: "SecretChanged" });
    expect(await secretData(cluster, ns, "inbox-webhook")).toEqual({ secret: "edited" });
  });

  test("never overwrites another's, even one that it has not seen yet", async () => {
    const { ns, origin, proxy, hook } = await follow([inbox(), inbox("other"), secret("mine", { secret: "users" })]);
    await origin.writeSecret(hook("other"), "others", { secret: "others" });
    await origin.readSecret(ns, "unseen");
    proxy.hangWatches();
    await cluster.apply([secret("unseen", { secret: "users" })], ns);
    for (const name of ["mine", "others", "unseen"]) {
      await expect(origin.writeSecret(hook(), name, { secret: "new" })).rejects.toMatchObject({
        reason: "SecretConflict",
      });
      expect((await secretData(cluster, ns, name)).secret).not.toBe("new");
    }
  });

  test("passes a Secret on to a resource that was made anew", async () => {
    const { ns, origin, kubectl, caughtUp, hook, stored } = await follow([inbox()]);
    await origin.writeSecret(hook(), "inbox-webhook", { secret: "one" });
    await kubectl("delete webhook inbox");
    await cluster.apply([inbox()], ns);
    await caughtUp();
    await origin.writeSecret(hook(), "inbox-webhook", { secret: "one" });
    const { ownerReferences } = (await stored("secret inbox-webhook")).metadata;
    expect(ownerReferences).toMatchObject([{ uid: (await stored()).metadata.uid }]);
  });
});
