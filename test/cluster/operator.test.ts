import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { DELETION_PATIENCE_MS } from "../../src/reconcile/limits.js";
import { startDiscord } from "../simulators/discord/index.js";
import { startGithub } from "../simulators/github/index.js";
import { cleanUpLater, temporaryFolder } from "../support/cleanup.js";
import { runCli } from "../support/cli.js";
import { freePort } from "../support/http-server.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { CHART, type Cluster, ROOT, startCluster } from "./support/cluster.js";
import { admittedPods, type RunningPod, runPod, secretData } from "./support/pod.js";
import { forwarding, LOOPBACK, untilCondition, untilReady } from "./support/scenario.js";

let cluster: Cluster;
let github: Awaited<ReturnType<typeof startGithub>>;
let discord: Awaited<ReturnType<typeof startDiscord>>;
let operator: RunningPod;
let values: object;
let port: number;
let notes: string;

const SLOW = { interval: 250, timeout: 120_000 };

/** The chart as if CaptureTokens had no `cors` field yet. */
function olderChart() {
  const chart = temporaryFolder();
  cpSync(join(ROOT, CHART), chart, { recursive: true });
  const crd = join(chart, "templates/crds/capturetokens.yaml");
  writeFileSync(crd, readFileSync(crd, "utf8").replace("cors:", "former:"));
  return chart;
}

async function startOperator(options = {}) {
  const [pod] = await admittedPods(cluster, "hookwright");
  operator = await runPod(cluster, pod, { port, ...options });
}

async function forwardingIn(name: string) {
  const receiver = await startReceiver();
  await cluster.apply(forwarding(name, github.credentials, receiver.url), await cluster.createNamespace(name));
  await untilReady(cluster, name);
  return receiver;
}

beforeAll(async () => {
  [cluster, github, discord, port] = await Promise.all([startCluster(), startGithub(), startDiscord(), freePort()]);
  cleanUpLater(() => Promise.all([operator?.signal("SIGKILL"), github.close(), discord.close(), cluster.stop()]));
  values = { publicUrl: `http://127.0.0.1:${port}`, allowEgress: LOOPBACK, shutdown: { delaySeconds: 0 } };
  await cluster.createNamespace("hookwright");
  notes = await cluster.helm(`install hookwright ${olderChart()} -n hookwright`, values);
  await cluster.startControllers();
  await startOperator();
});

test("the examples become Ready, deliver, show it, and take their remote hooks with them", async () => {
  const examples = ["webhook", "subscription", "capturetoken"].map(
    (kind) => /```yaml\n([\s\S]*?)```/.exec(readFileSync(join(ROOT, `docs/kinds/${kind}.md`), "utf8"))?.[1],
  );
  const channel = { channelId: discord.channelId, name: "Releases", credentialsRef: { name: "discord" } };
  await cluster.apply([secret("github", github.credentials), secret("discord", discord.credentials)]);
  await cluster.apply([webhook("releases", { discord: channel })]);
  await cluster.apply(examples.join("---\n"));
  await untilReady(cluster, "default");
  expect(github.hooks("acme")).toMatchObject([
    {
      config: {
        url: `${operator.url}/hooks/default/acme`,
        secret: (await secretData(cluster, "default", "acme-webhook")).secret,
      },
    },
  ]);
  expect(await cluster.kubectl("events --for webhook/acme")).toContain("Created");

  const release = {
    action: "published",
    release: { tag_name: "v1.0", prerelease: false },
    repository: { name: "widgets" },
  };
  expect(await github.send("acme", "release", release)).toMatchObject([{ statusCode: 202 }]);
  await expect.poll(() => discord.messages()).toMatchObject([{ content: "widgets v1.0 is out" }]);
  await expect
    .poll(async () => (await cluster.get("subscription announce")).status, SLOW)
    .toMatchObject({
      deliveries: { succeeded: 1 },
      recentDeliveries: [{ event: "release.published", state: "succeeded" }],
    });
  const shown = (await cluster.kubectl("get hookwright,events -o yaml")) + operator.log();
  for (const planted of [
    github.token,
    discord.botToken,
    discord.webhooks()[0].token,
    github.hooks("acme")[0].config.secret,
  ]) {
    expect(shown).not.toContain(planted);
  }

  await cluster.kubectl("delete hookwright --all --timeout=120s");
  expect([github.hooks("acme"), discord.webhooks()]).toEqual([[], []]);
  await expect.poll(() => cluster.kubectl("get secrets -o name"), SLOW).toBe("secret/discord\nsecret/github\n");
});

test("at rest no resourceVersion moves, through drift checks and a restart", async () => {
  const namespace = await cluster.createNamespace("resting");
  const destination = { http: { url: (await startReceiver()).url } };
  const manifests = [
    secret("github", github.credentials),
    webhook("hook", { github: { org: "resting", credentialsRef: { name: "github" } }, interval: "1s" }),
    subscription("forward", { sources: [{ webhook: "hook" }], destination }),
    captureToken("bin"),
  ];
  github.quirks.pingsNewHooks = false;
  await cluster.apply(manifests, namespace);
  await untilReady(cluster, namespace);
  const versions = () =>
    cluster.kubectl(
      `get hookwright,secrets,events -n ${namespace} -o custom-columns=:metadata.name,:metadata.resourceVersion`,
    );
  // More checks than fit between two writes of a history.
  const driftChecks = async () => {
    const before = github.calls("GET hooks/{hook_id}").length;
    await expect.poll(() => github.calls("GET hooks/{hook_id}").length).toBeGreaterThan(before + 6);
  };
  await driftChecks();
  const before = { versions: await versions(), writes: github.writes };
  await driftChecks();
  expect(await operator.signal("SIGTERM")).toBe(0);
  await startOperator();
  await driftChecks();
  expect({ versions: await versions(), writes: github.writes }).toEqual(before);
  await cluster.kubectl(`delete webhook hook -n ${namespace}`);
});

describe("deleting a namespace", () => {
  test("removes the hook with the credential last seen", async () => {
    await forwardingIn("doomed");
    await cluster.kubectl("delete secret github -n doomed");
    await untilCondition(cluster, "webhook doomed -n doomed", { reason: "SecretNotFound" });
    await cluster.kubectl("delete namespace doomed --timeout=120s");
    expect(github.hooks("doomed")).toEqual([]);
  });

  test("ends when no credential was seen, and logs the hook that stays", async () => {
    await forwardingIn("stranded");
    await operator.signal("SIGKILL");
    await cluster.kubectl("delete secret github -n stranded");
    // The wait begins on a clock that is behind, so it has run out for the next process.
    await startOperator({ clockBehindMs: DELETION_PATIENCE_MS.noCredential });
    await cluster.kubectl("delete namespace stranded --wait=false");
    await untilCondition(cluster, "webhook stranded -n stranded", { reason: "DeletionFailed" });
    await operator.signal("SIGKILL");
    await startOperator();
    await cluster.kubectl("wait --for=delete namespace/stranded --timeout=120s");
    expect(operator.log()).toContain(`Gave up deleting hook ${github.hooks("stranded")[0].id}`);
  });
});

test("a generated Secret that is edited or deleted reaches the provider as a new secret", async () => {
  await forwardingIn("rotating");
  const atProvider = () => github.hooks("rotating")[0].config.secret;
  await cluster.kubectl('patch secret rotating-webhook -n rotating -p {"stringData":{"secret":"chosen-by-hand"}}');
  await expect.poll(atProvider).toBe("chosen-by-hand");
  await cluster.kubectl("delete secret rotating-webhook -n rotating --wait=false");
  await expect.poll(atProvider).toMatch(/^whsec_/);
  expect(await secretData(cluster, "rotating", "rotating-webhook")).toEqual({ secret: atProvider() });
  expect(await github.send("rotating", "push", {})).toMatchObject([{ statusCode: 202 }]);
});

test("a namespace cannot use another's Secret, Webhook or remote hook", async () => {
  const receiver = await forwardingIn("owner");
  const [hook] = github.hooks("owner");
  const namespace = await cluster.createNamespace("neighbour");
  const [, sameHook, sameSubscription] = forwarding("owner", github.credentials, `${receiver.url}/neighbour`);
  await cluster.apply([sameSubscription], namespace);
  await untilCondition(cluster, `subscription forward -n ${namespace}`, { type: "Ready", status: "False" });

  const annotations = { "hookwright.dev/external-id": String(hook.id) };
  await cluster.apply([{ ...sameHook, metadata: { name: "owner", annotations } }], namespace);
  await untilCondition(cluster, `webhook owner -n ${namespace}`, { reason: "SecretNotFound" });
  await cluster.apply([secret("github", github.credentials)], namespace);
  await untilCondition(cluster, `webhook owner -n ${namespace}`, { reason: "HookHeld" });

  await github.send("owner", "push", {});
  expect((await receiver.received(1)).map(({ path }) => path)).toEqual(["/"]);
  await cluster.kubectl(`delete hookwright --all -n ${namespace}`);
  expect(github.hooks("owner")).toMatchObject([{ id: hook.id, config: { url: `${operator.url}/hooks/owner/owner` } }]);
});

test("a bad expression, or a Secret in the way, stalls a resource until it is mended", async () => {
  const namespace = await cluster.createNamespace("stalled");
  const spec = { sources: [{ captureToken: "bin" }], destination: { http: { url: (await startReceiver()).url } } };
  const inTheWay = secret("inbox-webhook", { note: "mine" });
  await cluster.apply([inTheWay, captureToken("bin"), webhook("inbox", { generic: {} })], namespace);
  await cluster.apply([subscription("broken", { ...spec, filter: "body.(" })], namespace);
  await untilCondition(cluster, `subscription broken -n ${namespace}`, { type: "Stalled", status: "True" });
  await untilCondition(cluster, `webhook inbox -n ${namespace}`, { type: "Stalled", reason: "SecretConflict" });
  expect(await secretData(cluster, namespace, "inbox-webhook")).toEqual({ note: "mine" });

  await cluster.kubectl(`delete secret inbox-webhook -n ${namespace}`);
  await cluster.apply([subscription("broken", spec)], namespace);
  await untilReady(cluster, namespace);
});

test("events flow while the API server is down, and changes are picked up after", async () => {
  const receiver = await forwardingIn("outage");
  await cluster.plane.killApiServer();
  expect(await github.send("outage", "push", {})).toMatchObject([{ statusCode: 202 }]);
  await receiver.received(1);
  expect([await operator.probe("livenessProbe"), await operator.probe("readinessProbe")]).toEqual([200, 200]);

  // Stopped, so that the change is surely made before the operator is watching again.
  process.kill(operator.pid, "SIGSTOP");
  try {
    await cluster.plane.startApiServer();
    await cluster.kubectl('patch webhook outage -n outage --type=merge -p {"spec":{"github":{"events":["issues"]}}}');
  } finally {
    process.kill(operator.pid, "SIGCONT");
  }
  await expect.poll(() => github.hooks("outage")).toMatchObject([{ events: ["issues"] }]);
  await expect
    .poll(async () => (await cluster.get("subscription forward -n outage")).status.deliveries, SLOW)
    .toMatchObject({ succeeded: 1 });
});

test("an upgrade renews the CRDs and keeps the API key; an uninstall keeps resources, hooks and data", async () => {
  const receiver = await forwardingIn("lasting");
  const keyFile = join(operator.env.HOOKWRIGHT_DATA_DIR, "api-key");
  const key = readFileSync(keyFile, "utf8");
  expect(notes).toContain("exec statefulset/hookwright -- cat /data/hookwright/api-key");
  expect(await cluster.kubectl("get crd capturetokens.hookwright.dev -o yaml")).not.toContain("cors:");

  await cluster.helm(`upgrade hookwright ${CHART} -n hookwright`, { ...values, retention: "30d" });
  expect(await cluster.kubectl("get crd capturetokens.hookwright.dev -o yaml")).toContain("cors:");
  await expect
    .poll(async () => (await admittedPods(cluster, "hookwright"))[0].spec.containers[0].args, SLOW)
    .toContain("--retention=30d");
  await operator.signal("SIGTERM");
  await startOperator();
  expect(readFileSync(keyFile, "utf8")).toBe(key);
  expect((await runCli(["get", "webhooks", "-n", "lasting"], { env: operator.env })).stdout).toContain("lasting");
  await github.send("lasting", "push", {});
  await receiver.received(1);

  await cluster.helm("uninstall hookwright -n hookwright");
  await operator.signal("SIGTERM");
  expect(await cluster.kubectl("get statefulsets,services,pvc -n hookwright -o name")).toBe(
    "persistentvolumeclaim/hookwright\n",
  );
  expect(await cluster.get("webhook lasting -n lasting")).toBeDefined();
  expect(github.hooks("lasting")).toHaveLength(1);
});
