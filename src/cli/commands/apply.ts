import { Command } from "commander";
import type { ApplyOptions } from "../gitops/apply-once.js";
import { withOneShotOptions } from "../gitops/options.js";
import { option, withExamples } from "../options.js";

export function command(): Command {
  const created = withOneShotOptions(new Command("apply"))
    .description("Converge the providers' hooks once, and exit")
    .addOption(option("--write-secrets", "with no data folder, also write what cannot be read back, such as secrets"))
    .action(async (options: ApplyOptions) => {
      const { applyOnce } = await import("../gitops/apply-once.js");
      process.exitCode = await applyOnce(options, created.getOptionValueSource("dataDir") !== "default");
    });
  return withExamples(created, "hookwright apply -f manifests/ --public-url https://hooks.example.com");
}
