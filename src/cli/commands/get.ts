import { Command } from "commander";
import type { ResourceList } from "../../admin/schemas/resources.js";
import type { ServerInfo } from "../../admin/schemas/server.js";
import { KINDS, type KindDefinition } from "../../resources/kinds.js";
import type { Resource } from "../../resources/resource.js";
import { type AdminClient, connect, type ServerOptions, withServerOptions } from "../client/admin-client.js";
import { printJson, printNote, printYaml } from "../client/output.js";
import { formatResources } from "../client/resource-table.js";
import { kindNamed } from "../client/target.js";
import { option, outputOption, withExamples } from "../options.js";

interface Options extends ServerOptions {
  allNamespaces?: boolean;
  output?: "json" | "yaml" | "wide";
}

interface Group {
  definition: KindDefinition;
  items: Resource[];
}

export function command(): Command {
  const get = new Command("get")
    .description("Show resources and their status")
    .argument("[kind]", "webhooks (wh), subscriptions (whsub), capturetokens (ct), a comma list, or KIND/NAME", "all")
    .argument("[name]", "one resource")
    .addOption(option("-A, --all-namespaces", "list every namespace"))
    .addOption(outputOption("json", "yaml", "wide"))
    .action(run);
  return withExamples(withServerOptions(get), "hookwright get", "hookwright get subscription announce -o yaml");
}

function selectionOf(word: string, argument: string | undefined): { kinds: KindDefinition[]; name?: string } {
  const [list = "", inline] = word.split(/\/(.*)/s);
  const kinds = list === "all" ? Object.values(KINDS) : [...new Set(list.split(",").map(kindNamed))];
  const name = inline ?? argument;
  if (name !== undefined && (name === "" || kinds.length > 1 || (inline !== undefined && argument !== undefined)))
    throw new Error("Name one resource, as KIND NAME or KIND/NAME.");
  return { kinds, name };
}

async function run(word: string, argument: string | undefined, options: Options): Promise<void> {
  const { kinds, name } = selectionOf(word, argument);
  if (name !== undefined && options.allNamespaces) throw new Error("A name needs a namespace: use -n in place of -A.");
  const client = await connect(options);
  const scope = options.allNamespaces ? "" : `/namespaces/${encodeURIComponent(client.namespace)}`;
  const load = async (definition: KindDefinition): Promise<Group> => {
    if (name !== undefined) return { definition, items: [await client.get(client.path(definition.kind, name))] };
    return { definition, items: (await client.get<ResourceList>(`${scope}/${definition.plural}`)).items };
  };
  // First, since a broken manifest is the likely reason for a resource that is not found.
  await warn(client);
  const groups = await Promise.all(kinds.map(load));

  const items = groups.flatMap((group) => group.items);
  const document = name === undefined ? { apiVersion: "v1", kind: "List", items } : items[0];
  if (options.output === "json") printJson(document);
  else if (options.output === "yaml") await printYaml(document);
  else if (items.length > 0) printTables(groups, options);
  else printNote(`No resources found${options.allNamespaces ? "" : ` in the namespace "${client.namespace}"`}.`);
}

async function warn(client: AdminClient): Promise<void> {
  const server = await client.get<ServerInfo>("/server");
  if (server.store_problem !== null) printNote(`warning: the store cannot be used: ${server.store_problem}`);
  if (!server.loaded || server.problems.length === 0) return;
  printNote("warning: the newest manifests are not in force, and the last good state stands:");
  for (const problem of server.problems) printNote(`  ${problem}`);
}

function printTables(groups: Group[], options: Options): void {
  const style = {
    wide: options.output === "wide",
    withNamespace: options.allNamespaces ?? false,
    withKind: groups.length > 1,
    now: Date.now(),
  };
  const filled = groups.filter(({ items }) => items.length > 0);
  process.stdout.write(filled.map(({ definition, items }) => formatResources(definition, items, style)).join("\n"));
}
