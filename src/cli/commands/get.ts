import { Command } from "commander";
import type { ResourceList } from "../../admin/schemas/resources.js";
import type { ServerInfo } from "../../admin/schemas/server.js";
import { KINDS, type KindDefinition } from "../../resources/kinds.js";
import type { Resource } from "../../resources/resource.js";
import { type AdminClient, connect, type ServerOptions, withServerOptions } from "../client/admin-client.js";
import { formatResources } from "../client/resource-table.js";
import { kindNamed, labelOf } from "../client/target.js";
import { option, outputOption, withExamples } from "../options.js";
import { printJson, printLine, printNote, printYaml } from "../output.js";

interface Options extends ServerOptions {
  allNamespaces?: boolean;
  output?: "json" | "yaml" | "wide" | "name";
}

interface Group {
  definition: KindDefinition;
  items: Resource[];
}

export function command(): Command {
  const get = new Command("get")
    .description("Show resources and their status")
    .argument("[kind]", "webhooks (wh), subscriptions (whsub), capturetokens (ct), a comma list, or KIND/NAME", "all")
    .argument("[names...]", "only these: names of that kind, or more of KIND/NAME")
    .addOption(option("-A, --all-namespaces", "list every namespace"))
    .addOption(outputOption("json", "yaml", "wide", "name"))
    .action(run);
  return withExamples(withServerOptions(get), "hookwright get", "hookwright get subscription announce -o yaml");
}

/** Without names, all of the kind. */
function selectionOf(first: string, rest: string[]): Map<KindDefinition, string[]> {
  const kindsOf = (list: string): KindDefinition[] =>
    list === "all" ? Object.values(KINDS) : list.split(",").map(kindNamed);
  const inline = first.includes("/");
  if (!inline && rest.length === 0) return new Map(kindsOf(first).map((definition) => [definition, []]));
  const selection = new Map<KindDefinition, string[]>();
  for (const word of inline ? [first, ...rest] : rest.map((name) => `${first}/${name}`)) {
    const [kind = "", name, extra] = word.split("/");
    if (!name || extra !== undefined || kind === "all" || kind.includes(","))
      throw new Error("Name resources as KIND NAME or KIND/NAME, and a namespace with -n.");
    const definition = kindNamed(kind);
    selection.set(definition, [...(selection.get(definition) ?? []), name]);
  }
  return selection;
}

async function run(first: string, rest: string[], options: Options): Promise<void> {
  const selection = selectionOf(first, rest);
  const named = [...selection.values()].flat().length;
  if (named > 0 && options.allNamespaces) throw new Error("A name needs a namespace: use -n in place of -A.");
  const client = await connect(options);
  const scope = options.allNamespaces ? "" : `/namespaces/${encodeURIComponent(client.namespace)}`;
  const load = async ([definition, names]: [KindDefinition, string[]]): Promise<Group> => {
    const one = (name: string): Promise<Resource> => client.get(client.path(definition.kind, name));
    if (names.length > 0) return { definition, items: await Promise.all(names.map(one)) };
    return { definition, items: (await client.get<ResourceList>(`${scope}/${definition.plural}`)).items };
  };
  // First, since a broken manifest is the likely reason for a resource that is not found.
  await warn(client);
  const groups = await Promise.all([...selection].map(load));

  const items = groups.flatMap((group) => group.items);
  const document = named === 1 ? items[0] : { apiVersion: "v1", kind: "List", items };
  if (options.output === "json") printJson(document);
  else if (options.output === "yaml") await printYaml(document);
  else if (options.output === "name")
    for (const { kind, metadata } of items) printLine(labelOf({ kind, name: metadata.name }));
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
