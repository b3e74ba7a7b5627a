import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { freePort } from "../../test/support/http-server.js";
import { toYaml } from "../../test/support/manifests.js";
import { until } from "./load.js";

const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

/** From /proc, so only on Linux. */
export function megabytes(pid: number | undefined, field: "VmRSS" | "VmHWM") {
  if (process.platform !== "linux") return Number.NaN;
  return (
    (Number(new RegExp(`${field}:\\s+(\\d+) kB`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024) / 1e6
  );
}

/** User and system time of all threads, in steps of 10 ms. Only on Linux. */
export function cpuMs(pid: number | undefined) {
  if (process.platform !== "linux") return Number.NaN;
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) * 10;
}

async function startNode(args: string[], port: number) {
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "pipe"] });
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  const exited = once(child, "exit").finally(() => process.off("exit", kill));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => {
      if (output.length < 100_000) output += text;
    });
  }
  await until("a server to listen", () => {
    if (child.exitCode !== null) throw new Error(`a server exited with ${child.exitCode}: ${output}`);
    return output.includes("listening");
  });
  const stop = async () => {
    child.kill("SIGTERM");
    await exited;
  };
  return { port, pid: child.pid, stop };
}

export type Server = Awaited<ReturnType<typeof startNode>>;

export async function startBareRelay(receiverPort: number) {
  const port = await freePort();
  return startNode([pathOf("bare-relay.js"), String(port), String(receiverPort)], port);
}

/** The built command, with its store in `folder` unless the flags say otherwise. Resolves when all is Ready. */
export async function startHookwright(folder: string, manifests: { kind: string }[], flags: string[] = []) {
  const [file, port, adminPort] = [join(folder, "manifests/main.yaml"), await freePort(), await freePort()];
  // Apart from the store, or each of its writes would wake the watcher.
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, toYaml(manifests));
  const settings = [
    "--data-dir",
    folder,
    "--port",
    `${port}`,
    "--admin-port",
    `${adminPort}`,
    "--shutdown-grace",
    "1s",
  ];
  const profile = process.env.HOOKWRIGHT_BENCH_PROFILE;
  const node = profile ? ["--cpu-prof", "--cpu-prof-dir", profile] : [];
  const server = await startNode(
    [...node, pathOf("../../dist/cli/main.js"), "run", "-f", file, ...settings, ...flags],
    port,
  );
  const resources = manifests.filter(({ kind }) => kind !== "Secret").length;
  const ready = async () => (await readyCount(`http://127.0.0.1:${adminPort}`)) === resources;
  await until("the resources to be Ready", ready, { everyMs: 250 });
  return server;
}

/** From the metrics, since listing every resource again and again would slow the server. */
export async function readyCount(adminUrl: string) {
  const metrics = await (await fetch(`${adminUrl}/metrics`)).text();
  const counts = [...metrics.matchAll(/^hookwright_resources\{.*ready="true".*\} (\d+)$/gm)];
  return counts.reduce((sum, [, count]) => sum + Number(count), 0);
}
