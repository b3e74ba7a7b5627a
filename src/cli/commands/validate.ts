import { Command } from "commander";
import { plural } from "../../core/text.js";
import { type Diagnostic, formatDiagnostic } from "../../origins/files/diagnostic.js";
import { filenameOption, outputOption, secretsDirOption, withExamples } from "../options.js";
import { printJson, printLine } from "../output.js";

interface Flags {
  filename: string;
  secretsDir?: string;
  output?: "text" | "json";
}

interface Report {
  valid: boolean;
  resources: { kind: string; namespace: string; name: string; file: string; line: number; spec: unknown }[];
  secrets: { namespace: string; name: string; file: string; line: number }[];
  diagnostics: Diagnostic[];
}

const EXIT_STATUS = `
Exit status:
  0  valid, with or without warnings
  1  an error`;

async function check({ filename, secretsDir }: Flags): Promise<Report> {
  const { loadManifests, loadManifestStream } = await import("../../origins/files/load-manifests.js");
  const { mistakeWarnings, referenceWarnings } = await import("../../origins/files/warnings.js");
  const { loadLocalSecrets } = await import("../../origins/local/local-secrets.js");
  const set = await (filename === "-" ? loadManifestStream("<stdin>", process.stdin) : loadManifests(filename));
  const localSecrets = await loadLocalSecrets({ secretsDir, environment: process.env });
  const valid = set.errors.length === 0;
  return {
    valid,
    resources: [...set.resources.values()].map(({ manifest: { kind, metadata, spec }, file, line }) => ({
      kind,
      namespace: metadata.namespace,
      name: metadata.name,
      file,
      line,
      spec,
    })),
    secrets: [...set.secrets.values()].map(({ namespace, name, file, line }) => ({ namespace, name, file, line })),
    // What a broken file declares is unknown, so every reference to it would be a false alarm.
    diagnostics: valid
      ? [...set.gaps.values(), ...referenceWarnings(set, localSecrets), ...mistakeWarnings(set)]
      : set.errors,
  };
}

function summary({ valid, resources, secrets, diagnostics }: Report): string {
  if (!valid) return `Invalid: ${plural(diagnostics.length, "error")}.`;
  const warnings = diagnostics.length > 0 ? `, with ${plural(diagnostics.length, "warning")}` : "";
  return `Valid: ${plural(resources.length, "resource")} and ${plural(secrets.length, "Secret")}${warnings}.`;
}

export function command(): Command {
  const validate = new Command("validate")
    .description("Check manifests, with no server")
    .addHelpText("after", EXIT_STATUS)
    .addOption(filenameOption().makeOptionMandatory())
    .addOption(secretsDirOption())
    .addOption(outputOption("text", "json"))
    .action(async (flags: Flags) => {
      const report = await check(flags);
      if (!report.valid) process.exitCode = 1;
      if (flags.output === "json") printJson(report);
      else for (const line of [...report.diagnostics.map(formatDiagnostic), summary(report)]) printLine(line);
    });
  return withExamples(
    validate,
    "hookwright validate -f manifests/",
    "kustomize build . | hookwright validate -f - -o json",
  );
}
