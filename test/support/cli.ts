import { spawn } from "node:child_process";
import { once } from "node:events";
import { tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { cleanUpLater } from "./cleanup.js";

const CLI = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

export interface CliOptions {
  env?: Record<string, string>;
  cwd?: string;
  input?: string;
  /** A program to run it under, such as `["prlimit", "--fsize=1000000"]`. */
  wrapper?: string[];
}

/** Starts the real command. `output` fills as it runs. */
export function spawnCli(args: string[], options: CliOptions = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(HOOKWRIGHT_|FORCE_COLOR|NO_COLOR)/.test(name));
  const [program, ...rest] = [...(options.wrapper ?? []), process.execPath, CLI, ...args];
  const env = { ...Object.fromEntries(inherited), ...options.env };
  const child = spawn(program, rest, { cwd: options.cwd ?? tmpdir(), env });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  child.stdin.on("error", () => {}).end(options.input);
  const exited = once(child, "close").then(([code]) => code as number | null);
  const signal = (name: NodeJS.Signals) => {
    child.kill(name);
    return exited;
  };
  cleanUpLater(() => signal("SIGKILL"));
  return { child, output, exited, signal };
}

export async function runCli(args: string[], options: CliOptions = {}) {
  const { output, exited } = spawnCli(args, options);
  return { code: await exited, ...output };
}
