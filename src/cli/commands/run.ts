import { Command } from "commander";
import { systemClock } from "../../core/clock.js";
import { withExamples } from "../options.js";
import { type RunOptions, withRunOptions } from "../server/run-options.js";

/** Resolves on the first SIGTERM or SIGINT. A later Ctrl-C ends the process at once; nothing accepted is lost by that. */
function stopSignal(): Promise<string> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    const onSignal = (signal: string): void => {
      firstAt ??= performance.now();
      // Under npm one Ctrl-C arrives twice: from the terminal, and passed on.
      if (signal === "SIGINT" && performance.now() - firstAt > 500) process.exit(130);
      resolve(signal);
    };
    process.on("SIGTERM", onSignal).on("SIGINT", onSignal);
  });
}

async function run(options: RunOptions): Promise<void> {
  const [{ createLogger }, { startServer }, { printWelcome }] = await Promise.all([
    import("../server/logger.js"),
    import("../server/server.js"),
    import("../server/welcome.js"),
  ]);
  const logger = createLogger({ level: options.logLevel, format: options.logFormat }, process.stdout);
  const server = await startServer(options, { environment: process.env, clock: systemClock, logger });
  const stopping = stopSignal();

  // Where logs are collected, they stay pure JSON. `npm start` is a person's, wherever its output goes.
  if (process.stderr.isTTY || process.env.npm_lifecycle_event !== undefined) {
    const welcome = (): void => {
      cancel();
      printWelcome(server, options, process.stderr);
    };
    const cancel = server.origin.onLoad(welcome);
    if (server.origin.loaded) welcome();
  }

  logger.info("draining", { signal: await stopping });
  await server.stop();
  logger.info("stopped");
}

export function command(): Command {
  const created = new Command("run").description("Run the server: reconcile hooks, and receive and deliver events");
  return withExamples(
    withRunOptions(created).action(run),
    "hookwright run -f manifests/ --public-url https://hooks.example.com",
    "hookwright run --git https://git.example.com/acme/hooks.git --ref main --path production",
    "hookwright run --kubernetes --namespace team-a,team-b",
  );
}
