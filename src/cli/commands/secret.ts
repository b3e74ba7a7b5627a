import { Command } from "commander";
import type { SecretValue } from "../../admin/schemas/server.js";
import { connect, type ServerOptions, withServerOptions } from "../client/admin-client.js";
import { findTarget, joinKind, TARGET_HELP } from "../client/target.js";
import { outputOption, withExamples } from "../options.js";
import { printJson } from "../output.js";

export function command(): Command {
  const secret = new Command("secret")
    .description("Print the signing secret of a Webhook or a Subscription, or the URL of a Discord Webhook")
    .argument("<resource...>", TARGET_HELP)
    .addOption(outputOption("json"))
    .action(run);
  return withExamples(withServerOptions(secret), "hookwright secret webhook acme");
}

async function run(words: string[], options: ServerOptions & { output?: "json" }): Promise<void> {
  const [word = ""] = joinKind(words, 1);
  const client = await connect(options);
  const { kind, name } = await findTarget(client, word);
  const secret = await client.get<SecretValue>(client.path(kind, name, "secret"));
  if (options.output === "json") printJson(secret);
  else process.stdout.write(`${secret.value}\n`);
}
