import { createHmac, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { startGithub } from "../simulators/github/index.js";
import { cleanUpLater } from "../support/cleanup.js";
import { secret, webhook } from "../support/manifests.js";
import { type Postgres, startPostgres } from "../support/postgres.js";
import { type Receiver, startReceiver } from "../support/receiver.js";
import { CHART, type Cluster, startCluster } from "./support/cluster.js";
import { admittedPods, type RunningPod, runPod } from "./support/pod.js";
import { forwarding, LOOPBACK, untilReady } from "./support/scenario.js";

let cluster: Cluster;
let postgres: Postgres;
let github: Awaited<ReturnType<typeof startGithub>>;
let receiver: Receiver;
let pods: unknown[];
let replicas: RunningPod[] = [];

const API_KEY = "shared-api-key-0123456789abcdef";
const LONG = { timeout: 180_000, interval: 100 };

async function leads(replica: RunningPod) {
  const headers = { authorization: `Bearer ${API_KEY}` };
  return (await (await fetch(`${replica.adminUrl}/api/v1/server`, { headers })).json()).leader;
}

/** Posts a push as GitHub does. The status is 0 when there was no answer. */
async function push(replica: RunningPod) {
  const id = randomUUID();
  const body = JSON.stringify({ id });
  const signature = createHmac("sha256", github.hooks("acme")[0].config.secret).update(body).digest("hex");
  const headers = {
    "content-type": "application/json",
    "x-github-event": "push",
    "x-github-delivery": id,
    "x-hub-signature-256": `sha256=${signature}`,
  };
  const response = await fetch(`${replica.url}/hooks/team/acme`, { method: "POST", headers, body }).catch(() => {});
  await response?.arrayBuffer().catch(() => {});
  return { id, status: response?.status ?? 0 };
}

function undelivered(ids: string[]) {
  const arrived = new Set(receiver.requests.map(({ body }) => JSON.parse(String(body)).id));
  return ids.filter((id) => !arrived.has(id));
}

beforeAll(async () => {
  [cluster, postgres, github] = await Promise.all([startCluster(), startPostgres(), startGithub()]);
  cleanUpLater(() => Promise.all([cluster.stop(), postgres.close(), github.close()]));
  cleanUpLater(() => Promise.all(replicas.map((replica) => replica.signal("SIGKILL"))));
  receiver = await startReceiver();
  // The hooks' URL stands for a load balancer, and each test posts to the replica it wants.
  const publicUrl = (await startReceiver()).url;
  await Promise.all(["hookwright", "team", "doomed"].map((name) => cluster.createNamespace(name)));
  await cluster.apply([secret("database", { url: await postgres.createDatabase(), apiKey: API_KEY })], "hookwright");
  const values = {
    database: { existingSecret: "database" },
    watchNamespaces: ["team", "doomed"],
    allowEgress: LOOPBACK,
    publicUrl,
  };
  await cluster.helm(`install hookwright ${CHART} -n hookwright`, values);
  await cluster.startControllers();
  pods = await admittedPods(cluster, "hookwright", 2);
  replicas = await Promise.all(pods.map((pod) => runPod(cluster, pod)));
  await cluster.apply(forwarding("acme", github.credentials, receiver.url), "team");
  await untilReady(cluster, "team");
});

test("both replicas receive, one leads, and neither keeps a key or a store on disk", async () => {
  for (const replica of replicas) await expect.poll(async () => (await push(replica)).status).toBe(202);
  await receiver.received(2);
  expect((await Promise.all(replicas.map(leads))).sort()).toEqual([false, true]);
  expect(existsSync(join(cluster.dir, ".hookwright", "api-key"))).toBe(false);
});

test("killing the leader under load, in the middle of a create, loses no event and duplicates no hook", async () => {
  const index = (await leads(replicas[0])) ? 0 : 1;
  const [leader, follower] = [replicas[index], replicas[1 - index]];
  const accepted: string[] = [];
  let sending = true;
  const senders = [...replicas, ...replicas].map(async (replica) => {
    for (let answered = true; sending && answered; ) {
      const { id, status } = await push(replica);
      if (status === 202) accepted.push(id);
      answered = status !== 0;
    }
  });
  await expect.poll(() => accepted.length).toBeGreaterThan(300);
  const { created, release } = github.pauseNextCreate();
  await cluster.apply([webhook("second", { github: { org: "second", credentialsRef: { name: "github" } } })], "team");
  await created;
  await leader.signal("SIGKILL");
  const atKill = { time: performance.now(), accepted: accepted.length };
  release();

  await expect.poll(() => leads(follower), LONG).toBe(true);
  console.info(`the other replica led after ${((performance.now() - atKill.time) / 1000).toFixed(1)} s`);
  await expect.poll(() => accepted.length).toBeGreaterThan(atKill.accepted + 100);
  sending = false;
  await Promise.all(senders);
  await untilReady(cluster, "team");
  await expect.poll(() => undelivered(accepted), LONG).toEqual([]);
  expect([github.hooks("acme").length, github.hooks("second").length]).toEqual([1, 1]);
  replicas[index] = await runPod(cluster, pods[index]);
});

test("a restart of PostgreSQL gives 503s, then recovery", async () => {
  await postgres.stop({ crash: true });
  for (const replica of replicas) {
    expect((await push(replica)).status).toBe(503);
    expect(await replica.probe("livenessProbe")).toBe(200);
  }
  await cluster.apply([webhook("third", { github: { org: "third", credentialsRef: { name: "github" } } })], "team");
  await postgres.start();

  for (const replica of replicas) await expect.poll(async () => (await push(replica)).status).toBe(202);
  const ids = (await Promise.all(replicas.map(push))).map(({ id }) => id);
  await expect.poll(() => undelivered(ids), LONG).toEqual([]);
  await untilReady(cluster, "team");
  expect(github.hooks("third")).toHaveLength(1);
});

test("deleting a watched namespace ends and removes its hook, and a replica still starts without it", async () => {
  await cluster.apply(forwarding("doomed", github.credentials, receiver.url), "doomed");
  await untilReady(cluster, "doomed");
  await cluster.kubectl("delete namespace doomed --timeout=120s");
  await expect.poll(() => github.hooks("doomed")).toEqual([]);
  for (const replica of replicas) {
    const status = async () => (await fetch(`${replica.url}/hooks/doomed/doomed`, { method: "POST" })).status;
    await expect.poll(status).toBe(404);
  }

  await replicas[0].signal("SIGKILL");
  replicas[0] = await runPod(cluster, pods[0]);
  await expect.poll(async () => (await push(replicas[0])).status).toBe(202);
  expect(github.hooks("doomed")).toEqual([]);
});
