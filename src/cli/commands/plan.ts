import { Command } from "commander";
import { type OneShotOptions, withOneShotOptions } from "../gitops/options.js";
import { withExamples } from "../options.js";

const EXIT_STATUS = `
Exit status:
  0  no change
  1  an error
  2  changes`;

export function command(): Command {
  const created = new Command("plan")
    .description("Show what would change at the providers, and write nothing")
    .addHelpText("after", EXIT_STATUS)
    .action(async (options: OneShotOptions) => {
      const { makePlan } = await import("../gitops/make-plan.js");
      process.exitCode = await makePlan(options);
    });
  return withExamples(
    withOneShotOptions(created),
    "hookwright plan -f manifests/ --public-url https://hooks.example.com",
  );
}
