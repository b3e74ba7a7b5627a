import { Command } from "commander";
import { providerNamed } from "../../providers/registry.js";
import { PROVIDER_NAMES } from "../../resources/webhook.js";
import type { ImportOptions } from "../gitops/import-hooks.js";
import { allowEgressOption, option, outputOption, secretsDirOption, withExamples } from "../options.js";

export async function command(): Promise<Command> {
  const parent = new Command("import").description("Print manifests that adopt the hooks which exist at a provider");
  const examples: string[] = [];
  for (const name of PROVIDER_NAMES) {
    const { title, loadManager } = providerNamed(name);
    const importer = (await loadManager?.())?.importer;
    if (!importer) continue;
    const child = parent.command(name).description(`Print manifests for the hooks at ${title}`);
    for (const [flag, help] of Object.entries(importer.places)) child.addOption(option(`--${flag} <${flag}>`, help));
    child
      .addOption(option("--credentials <name>", "the Secret to use, and to name in the manifests").default(name))
      .addOption(secretsDirOption())
      .addOption(option("-n, --namespace <name>", "the namespace to put in the manifests"))
      .addOption(allowEgressOption())
      .addOption(outputOption("yaml", "json"))
      .action(async (options: ImportOptions) => {
        const { importHooks } = await import("../gitops/import-hooks.js");
        await importHooks(name, importer, options);
      });
    const where = Object.keys(importer.places)
      .slice(0, 1)
      .map((flag) => ` --${flag} ${flag.toUpperCase()}`);
    const example = `hookwright import ${name}${where.join("")} --secrets-dir secrets/ > ${name}.yaml`;
    withExamples(child, example);
    examples.push(example);
  }
  return withExamples(parent, ...examples);
}
