#!/usr/bin/env node
import { Command } from "commander";
import { messageOf } from "../core/problem.js";
import { VERSION } from "../core/version.js";
import { readSwitchesFromEnvironment } from "./switches.js";

// Loaded by name, so that a command pays only for its own imports.
const COMMANDS: Record<string, () => Promise<{ command(): Command | Promise<Command> }>> = {
  run: () => import("./commands/run.js"),
  validate: () => import("./commands/validate.js"),
  plan: () => import("./commands/plan.js"),
  apply: () => import("./commands/apply.js"),
  render: () => import("./commands/render.js"),
  import: () => import("./commands/import.js"),
  get: () => import("./commands/get.js"),
  deliveries: () => import("./commands/deliveries.js"),
  replay: () => import("./commands/replay.js"),
  ping: () => import("./commands/ping.js"),
  send: () => import("./commands/send.js"),
  listen: () => import("./commands/listen.js"),
  secret: () => import("./commands/secret.js"),
};

async function main(): Promise<void> {
  const program = new Command("hookwright")
    .description("Webhooks as code: keeps provider hooks as declared, and delivers their events durably.")
    .version(VERSION)
    .addHelpText("after", "\nExample:\n  hookwright run -f manifests/");
  const all = Object.entries(COMMANDS);
  const named = all.filter(([name]) => name === process.argv[2]);
  for (const [, load] of named.length > 0 ? named : all) program.addCommand(await (await load()).command());
  program.hook("preAction", (_program, command) => readSwitchesFromEnvironment(command));
  await program.parseAsync();
}

// A closed pipe, as with `| head`, ends the output and is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await main();
} catch (error) {
  process.stderr.write(`error: ${messageOf(error)}\n`);
  process.exitCode = 1;
}
