import type { Command } from "commander";
import {
  allowEgressOption,
  databaseUrlOption,
  dataDirOption,
  durationOption,
  filenameOption,
  outputOption,
  publicUrlOption,
  secretsDirOption,
} from "../options.js";

/** What `plan` and `apply` have in common. */
export interface OneShotOptions {
  filename: string;
  secretsDir?: string;
  dataDir: string;
  databaseUrl?: string;
  publicUrl?: string;
  allowEgress?: string[];
  timeout: number;
  output?: "json";
}

export function withOneShotOptions(command: Command): Command {
  return command
    .addOption(filenameOption().makeOptionMandatory())
    .addOption(secretsDirOption())
    .addOption(publicUrlOption())
    .addOption(dataDirOption())
    .addOption(databaseUrlOption())
    .addOption(allowEgressOption())
    .addOption(durationOption("--timeout <duration>", "how long to wait for rate limits", "30m"))
    .addOption(outputOption("json"));
}
