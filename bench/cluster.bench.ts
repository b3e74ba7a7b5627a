import { CHART, type Cluster, startCluster } from "../test/cluster/support/cluster.js";
import { admittedPods, runPod } from "../test/cluster/support/pod.js";
import { captureToken, subscription, toYaml, webhook } from "../test/support/manifests.js";
import { until } from "./support/load.js";
import { megabytes, readyCount } from "./support/servers.js";

const [SMALL = 1000, LARGE = 10_000] = process.env.HOOKWRIGHT_BENCH_RESOURCES?.split(",").map(Number) ?? [];
const GIVE_UP_MS = 30 * 60_000;

/** Of each ten: four Webhooks, five Subscriptions and a CaptureToken. All but the last get a generated Secret. */
function resources(count: number) {
  return Array.from({ length: count }, (_, index) => {
    const place = index % 10;
    if (place < 4) return webhook(`hook-${index}`, { generic: {} });
    if (place === 9) return captureToken(`bin-${index}`);
    const sources = [{ webhook: `hook-${index - place}` }];
    const destination = { http: { service: { name: "receiver" } } };
    return subscription(`forward-${index}`, { sources, filter: `body.n == ${index}`, destination });
  });
}

async function withInstalledChart<Result>(measure: (cluster: Cluster) => Promise<Result>) {
  const cluster = await startCluster();
  try {
    await cluster.createNamespace("hookwright");
    await cluster.helm(`install hookwright ${CHART} -n hookwright`);
    await cluster.startControllers();
    // The API server holds back creates for a while after a CRD is installed.
    await cluster.kubectl("create --dry-run=server -f -", resources(10));
    return await measure(cluster);
  } finally {
    await cluster.stop();
  }
}

async function secondsToCreate(cluster: Cluster) {
  const manifests = toYaml(resources(SMALL));
  const started = performance.now();
  await cluster.kubectl("create -f -", manifests);
  return (performance.now() - started) / 1000;
}

/** From the start of `kubectl create`, with the operator running. */
async function untilReady(cluster: Cluster, count: number) {
  const operator = await runPod(cluster, (await admittedPods(cluster, "hookwright"))[0]);
  try {
    const manifests = toYaml(resources(count));
    const started = performance.now();
    await cluster.kubectl("create -f -", manifests);
    const allReady = async () => (await readyCount(operator.adminUrl)) === count;
    await until("the resources to be Ready", allReady, { everyMs: count / 10, longestMs: GIVE_UP_MS });
    const seconds = (performance.now() - started) / 1000;
    const ready = await cluster.kubectl(["get", "hookwright", "--no-headers"]);
    const confirmed = ready.match(/^\S+\s+True\s/gm)?.length;
    if (confirmed !== count) throw new Error(`the API server shows ${confirmed} of ${count} as Ready`);
    return { seconds, megabytes: megabytes(operator.pid, "VmHWM") };
  } finally {
    await operator.signal("SIGKILL");
  }
}

export async function run() {
  const created = await withInstalledChart(secondsToCreate);
  console.log(`kubectl create of ${SMALL} resources, with no operator: ${created.toFixed(1)} s`);
  const small = await withInstalledChart((cluster) => untilReady(cluster, SMALL));
  console.log(
    `${SMALL} Ready: ${small.seconds.toFixed(1)} s, ${(small.seconds / created).toFixed(2)} times that (target: 3 times, or 15 s); peak ${small.megabytes.toFixed(0)} MB`,
  );
  const large = await withInstalledChart((cluster) => untilReady(cluster, LARGE));
  console.log(
    `${LARGE} Ready: ${large.seconds.toFixed(1)} s, ${(large.seconds / small.seconds).toFixed(2)} times the ${SMALL} (target: 12 times); peak ${large.megabytes.toFixed(0)} MB (target: 400)`,
  );
}
