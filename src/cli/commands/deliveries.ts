import { Command } from "commander";
import { MAX_PAGE_SIZE } from "../../admin/limits.js";
import { resourcePath } from "../../admin/paths.js";
import type { DeliveryDetail, DeliveryItem, DeliveryResult } from "../../admin/schemas/deliveries.js";
import {
  type AdminClient,
  connect,
  type Query,
  type ServerOptions,
  withServerOptions,
} from "../client/admin-client.js";
import { formatDeliveries, formatDelivery } from "../client/delivery-text.js";
import { findTarget, isDeliveryId, joinKind, TARGET_HELP, type Target } from "../client/target.js";
import { type RangeOptions, withTimeRange } from "../client/time-range.js";
import { option, outputOption, wholeNumber, withExamples } from "../options.js";
import { printJson, printNote } from "../output.js";

interface Options extends ServerOptions, RangeOptions {
  allNamespaces?: boolean;
  state?: string;
  type?: string;
  event?: string;
  log?: string;
  limit: number;
  result?: boolean;
  output?: "json";
}

export function command(): Command {
  const deliveries = new Command("deliveries")
    .description("List deliveries, newest first, or show one with its request, answer and attempts")
    .usage("[options] [resource] [id]")
    .argument(
      "[resource...]",
      `${TARGET_HELP} (default: every Subscription), then the id of one delivery. A msg_ id needs no resource`,
    )
    .addOption(option("-A, --all-namespaces", "list every namespace"))
    .addOption(option("--state <state>", "only those in this state").choices(["pending", "succeeded", "failed"]))
    .addOption(option("--type <type>", "only this event type, and those below it"))
    .addOption(option("--event <id>", "only those of this event"))
    .addOption(
      option("--log <whose>", "a Webhook's log (default: the provider's, if any)").choices(["provider", "hookwright"]),
    )
    .addOption(option("--limit <count>", "how many to list").argParser(wholeNumber(1, 100_000)).default(30))
    .addOption(option("--result", "with an id: also fetch what it made, such as a Discord message, as it stands"))
    .addOption(outputOption("json"))
    .action(run);
  return withExamples(
    withServerOptions(withTimeRange(deliveries)),
    "hookwright deliveries announce --state failed --since 2h",
    "hookwright deliveries webhook/acme",
    "hookwright deliveries msg_0mje1x2ab0001f3a9c27e10",
  );
}

async function run(words: string[], options: Options): Promise<void> {
  const [word, id] = joinKind(words, 2);
  const client = await connect(options);
  if (word?.startsWith("evt_")) return list(client, undefined, { ...options, event: word, allNamespaces: true });
  if (word !== undefined && isDeliveryId(word)) return show(client, `/deliveries/${encodeURIComponent(word)}`, options);
  if (word !== undefined && options.allNamespaces) throw new Error("A name needs a namespace: use -n in place of -A.");
  const target = word === undefined ? undefined : await findTarget(client, word);
  if (target && id !== undefined) return show(client, client.path(target.kind, target.name, "deliveries", id), options);
  if (options.result) throw new Error("--result needs the id of a delivery.");
  return list(client, target, options);
}

function queryOf(target: Target | undefined, options: Options): Query {
  const { state, type, event, since, until, log } = options;
  const filters = { state, type, event_id: event, since, until };
  if (target?.kind === "Webhook") {
    if (Object.values(filters).every((value) => value === undefined)) return { log };
    throw new Error("A Webhook's log cannot be filtered: --state, --type, --event and times are for Subscriptions.");
  }
  if (log !== undefined) throw new Error("--log is for a Webhook.");
  return target || options.allNamespaces ? filters : { ...filters, namespace: options.namespace };
}

async function list(client: AdminClient, target: Target | undefined, options: Options): Promise<void> {
  const path = target ? client.path(target.kind, target.name, "deliveries") : "/deliveries";
  const query = queryOf(target, options);
  const items: DeliveryItem[] = [];
  let cursor: string | undefined;
  do {
    const per_page = Math.min(MAX_PAGE_SIZE, options.limit - items.length);
    const page = await client.page<DeliveryItem>(path, { ...query, per_page, cursor });
    items.push(...page.items);
    cursor = page.next;
  } while (cursor !== undefined && items.length < options.limit);

  if (options.output === "json") printJson(items);
  else if (items.length === 0) printNote("No deliveries found.");
  else {
    process.stdout.write(formatDeliveries(items, Date.now(), options.allNamespaces ?? false));
    if (cursor !== undefined) printNote(`These are the newest ${items.length}. --limit shows more.`);
  }
}

async function show(client: AdminClient, path: string, options: Options): Promise<void> {
  const delivery = await client.get<DeliveryDetail>(path);
  const { result } = options.result ? await fetchResult(client, delivery) : { result: undefined };
  if (options.output === "json") printJson({ ...delivery, result });
  else process.stdout.write(formatDelivery(delivery, result));
}

function fetchResult(client: AdminClient, { id, subscription }: DeliveryDetail): Promise<DeliveryResult> {
  if (subscription === null) throw new Error("--result is for a Subscription's delivery.");
  return client.get(resourcePath(subscription, "deliveries", id, "result"));
}
