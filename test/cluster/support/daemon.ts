import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";

const START_TIMEOUT_MS = 120_000;
const running = new Set<ChildProcess>();

process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** Starts a server, and resolves once `isReady` holds. It does not outlive this process. */
export async function startDaemon(
  [program, ...args]: string[],
  isReady: (log: string) => unknown,
  options: SpawnOptions = {},
) {
  const child = spawn(program, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => {
      log += text;
    });
  }
  running.add(child);
  const exited = once(child, "close").then(([code]) => {
    running.delete(child);
    return code as number | null;
  });
  const signal = (name: NodeJS.Signals) => {
    child.kill(name);
    return exited;
  };
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (!(await Promise.resolve(isReady(log)).catch(() => false))) {
    if (!running.has(child) || Date.now() > deadline) {
      await signal("SIGKILL");
      throw new Error(`${program} did not start:\n${log.slice(-4000)}`);
    }
    await delay(100);
  }
  return { pid: child.pid as number, log: () => log, signal };
}

export type Daemon = Awaited<ReturnType<typeof startDaemon>>;
