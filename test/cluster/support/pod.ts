import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { freePort } from "../../support/http-server.js";
import { type Cluster, ROOT } from "./cluster.js";
import { startDaemon } from "./daemon.js";

const ADMISSION_TIMEOUT_MS = 60_000;

/** Waits until the namespace has that many pods that are not being deleted. With no kubelet, they stay Pending. */
export async function admittedPods(cluster: Cluster, namespace: string, count = 1) {
  for (const deadline = Date.now() + ADMISSION_TIMEOUT_MS; Date.now() < deadline; await delay(250)) {
    const pods = (await cluster.get(`pods -n ${namespace}`))?.items.filter((pod) => !pod.metadata.deletionTimestamp);
    if (pods?.length === count) return pods;
  }
  throw new Error(`${count} pods were not admitted:\n${await cluster.kubectl(`get events -n ${namespace}`)}`);
}

/**
 * Does the kubelet's part: runs the pod's container as a local process, with its own arguments and environment, a
 * folder for each volume and a token of its ServiceAccount. Only the addresses differ, to stay on loopback.
 */
export async function runPod(cluster: Cluster, pod, options: { port?: number; clockBehindMs?: number } = {}) {
  const { namespace } = pod.metadata;
  const [container] = pod.spec.containers;
  const token = await cluster.kubectl(`create token ${pod.spec.serviceAccountName} -n ${namespace} --duration=2h`);
  const env = { ...(await environmentOf(cluster, pod)), KUBECONFIG: cluster.kubeconfig({ token: token.trim() }) };
  const ports = { public: options.port ?? (await freePort()), admin: await freePort() };
  const addresses = ["--host=127.0.0.1", `--port=${ports.public}`, `--admin-port=${ports.admin}`];
  const probe = async (name: "readinessProbe" | "livenessProbe") => {
    const { port, path } = container[name].httpGet;
    return (await fetch(`http://127.0.0.1:${ports[port]}${path}`)).status;
  };
  const skew = `data:text/javascript,const { now } = Date; Date.now = () => now() - ${options.clockBehindMs};`;
  const node = options.clockBehindMs ? [process.execPath, "--import", skew] : [process.execPath];
  const daemon = await startDaemon(
    [...node, join(ROOT, "dist/cli/main.js"), ...container.args, ...addresses],
    async () => (await probe("readinessProbe")) === 200,
    { env, cwd: cluster.dir },
  );
  return {
    ...daemon,
    env: env as Record<string, string>,
    probe,
    url: `http://127.0.0.1:${ports.public}`,
    adminUrl: `http://127.0.0.1:${ports.admin}`,
  };
}

export type RunningPod = Awaited<ReturnType<typeof runPod>>;

async function environmentOf(cluster: Cluster, pod) {
  const env = {};
  for (const { name, value, valueFrom } of pod.spec.containers[0].env) {
    const reference = valueFrom?.secretKeyRef;
    env[name] = reference
      ? (await secretData(cluster, pod.metadata.namespace, reference.name))[reference.key]
      : localPath(cluster, pod, value);
  }
  return env;
}

/** A path on a claimed volume becomes one in a folder that outlives the process. */
function localPath(cluster: Cluster, pod, path: string) {
  const mount = pod.spec.containers[0].volumeMounts.find(({ mountPath }) => `${path}/`.startsWith(`${mountPath}/`));
  const claim = pod.spec.volumes.find(({ name }) => name === mount?.name)?.persistentVolumeClaim;
  if (!claim) return path;
  const folder = join(cluster.dir, "volumes", pod.metadata.namespace, claim.claimName);
  mkdirSync(folder, { recursive: true });
  return folder + path.slice(mount.mountPath.length);
}

export async function secretData(cluster: Cluster, namespace: string, name: string): Promise<Record<string, string>> {
  const { data } = await cluster.get(`secret ${name} -n ${namespace}`);
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, atob(value as string)]));
}
