import { Command } from "commander";
import { type OneShotOptions, withOneShotOptions } from "../gitops/options.js";
import { withExamples } from "../options.js";

export function command(): Command {
  const created = new Command("plan")
    .summary("Show what would change at the providers")
    .description(
      "Show what would change at the providers, and write nothing. Exits 0 (no change), 2 (changes) or 1 (error).",
    )
    .action(async (options: OneShotOptions) => {
      const { makePlan } = await import("../gitops/make-plan.js");
      process.exitCode = await makePlan(options);
    });
  return withExamples(
    withOneShotOptions(created),
    "hookwright plan -f manifests/ --public-url https://hooks.example.com",
  );
}
