import { Command } from "commander";
import { createLogger } from "../../src/cli/server/logger.js";
import { withRunOptions } from "../../src/cli/server/run-options.js";
import { startServer } from "../../src/cli/server/server.js";
import { type Clock, systemClock } from "../../src/core/clock.js";
import { type CliOptions, spawnCli } from "./cli.js";

export type LaunchOptions = Pick<CliOptions, "env" | "wrapper"> & { clock?: Clock };

export interface Launched {
  /** The log so far, a JSON object a line. */
  log(): string;
  /** Drains, as on SIGTERM, and gives the exit status. */
  stop(): Promise<number | null>;
  kill(): Promise<unknown>;
  pid: number | undefined;
}

export type Launcher = (args: string[], options: LaunchOptions) => Promise<Launched>;

export const inProcess: Launcher = async (args, { env = {}, clock = systemClock }) => {
  let log = "";
  const write = (line: string) => {
    log += line;
  };
  const options = withRunOptions(new Command().exitOverride()).parse(args, { from: "user" }).opts();
  const logger = createLogger({ level: options.logLevel, format: "json" }, { write });
  const server = await startServer(options, { environment: env, clock, logger });
  return {
    log: () => log,
    stop: () => server.stop().then(() => 0),
    kill: () => Promise.reject(new Error("only a server from spawnHookwright can be killed")),
    pid: undefined,
  };
};

export const asProcess: Launcher = async (args, options) => {
  const { child, output, exited, signal } = spawnCli(["run", ...args], options);
  await new Promise((resolve, reject) => {
    const check = () => {
      if (!output.stdout.includes('"msg":"listening"')) return;
      child.stdout.off("data", check);
      resolve(undefined);
    };
    child.stdout.on("data", check);
    exited.then((code) => reject(new Error(`hookwright exited with ${code}: ${output.stderr}${output.stdout}`)));
  });
  return {
    log: () => output.stdout + output.stderr,
    stop: () => signal("SIGTERM"),
    kill: () => signal("SIGKILL"),
    pid: child.pid,
  };
};
