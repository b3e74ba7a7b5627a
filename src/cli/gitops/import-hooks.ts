import { manifestYaml } from "../../admin/manifest-yaml.js";
import { plural, printable } from "../../core/text.js";
import { loadLocalSecrets } from "../../origins/local/local-secrets.js";
import type { ImportedHook, Importer } from "../../providers/manager.js";
import { type ProviderBlock, providerNamed } from "../../providers/registry.js";
import { ANNOTATIONS, API_VERSION, DEFAULT_NAMESPACE } from "../../resources/resource.js";
import type { ProviderName } from "../../resources/webhook.js";
import { printJson, printNote } from "../output.js";
import { withProviderRuntime } from "./provider-runtime.js";

const LONGEST_NAME = 50;

export interface ImportOptions {
  credentials: string;
  secretsDir?: string;
  namespace?: string;
  allowEgress?: string[];
  output?: "json" | "yaml";
  /** The provider's own flags. */
  [place: string]: unknown;
}

function uniqueName(wish: string, taken: Set<string>): string {
  const words = wish
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ["hook"];
  const base = words.join("-").slice(0, LONGEST_NAME).replace(/-$/, "");
  let name = base;
  for (let count = 2; taken.has(name); count += 1) name = `${base}-${count}`;
  taken.add(name);
  return name;
}

function placeOf(places: readonly string[], options: ImportOptions): { flag: string; value: string } | undefined {
  const [flag, ...more] = places.filter((name) => options[name] !== undefined);
  if (places.length === 0) return undefined;
  if (flag === undefined || more.length > 0)
    throw new Error(`Give exactly one of ${places.map((name) => `--${name}`).join(" and ")}.`);
  return { flag, value: String(options[flag]) };
}

async function listHooks(
  importer: Importer<ProviderBlock>,
  options: ImportOptions,
): Promise<ImportedHook<ProviderBlock>[]> {
  const place = placeOf(Object.keys(importer.places), options);
  const secrets = await loadLocalSecrets({ secretsDir: options.secretsDir, environment: process.env });
  const credentials = secrets.read(options.namespace ?? DEFAULT_NAMESPACE, options.credentials);
  if (!credentials) {
    const variable = `HOOKWRIGHT_SECRET_${options.credentials.toUpperCase().replace(/\W/g, "_")}_<KEY>`;
    throw new Error(`Secret "${options.credentials}" was not found. Set ${variable}, or give --secrets-dir.`);
  }
  const { signal } = new AbortController();
  return withProviderRuntime(options.allowEgress, (runtime) => importer.list(place, { credentials, runtime, signal }));
}

export async function importHooks(
  provider: ProviderName,
  importer: Importer<ProviderBlock>,
  options: ImportOptions,
): Promise<void> {
  const taken = new Set<string>();
  const documents = (await listHooks(importer, options)).map(({ id, suggestedName, block, notes = [] }) => ({
    notes,
    manifest: {
      apiVersion: API_VERSION,
      kind: "Webhook",
      metadata: {
        name: uniqueName(suggestedName, taken),
        ...(options.namespace && { namespace: options.namespace }),
        annotations: { [ANNOTATIONS.externalId]: id },
      },
      // Trying an import out, and throwing it away, must not cost a hook that was there before.
      spec: { [provider]: { ...block, credentialsRef: { name: options.credentials } }, deletionPolicy: "Orphan" },
    },
  }));
  if (options.output === "json")
    printJson({ apiVersion: "v1", kind: "List", items: documents.map(({ manifest }) => manifest) });
  else {
    const texts = documents.map(
      ({ notes, manifest }) => notes.map((note) => `# ${printable(note)}\n`).join("") + manifestYaml(manifest),
    );
    process.stdout.write(texts.join("---\n"));
  }
  const advice =
    "A URL can hold a token, so read them before you commit. They have deletionPolicy: Orphan until you remove it.";
  printNote(
    `Found ${plural(documents.length, "hook")} at ${providerNamed(provider).title}. ${documents.length > 0 ? advice : ""}`.trim(),
  );
}
