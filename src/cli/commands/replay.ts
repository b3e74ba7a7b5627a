import { Command } from "commander";
import { resourcePath } from "../../admin/paths.js";
import type { ResourceRef } from "../../admin/schemas/common.js";
import type { DeliveryDetail, Queued, ReplayRequest, ReplayStepReply } from "../../admin/schemas/deliveries.js";
import { messageOf } from "../../core/problem.js";
import { plural } from "../../core/text.js";
import { type AdminClient, connect, type ServerOptions, withServerOptions } from "../client/admin-client.js";
import { findTarget, isDeliveryId, joinKind, TARGET_HELP } from "../client/target.js";
import { type RangeOptions, withTimeRange } from "../client/time-range.js";
import { option, outputOption, withExamples } from "../options.js";
import { printJson, printLine, printNote } from "../output.js";

interface Options extends ServerOptions, RangeOptions {
  failed?: boolean;
  resume?: string;
  output?: "json";
}

interface Totals {
  queued: number;
  scanned: number;
}

const LINE_EVERY_MS = 2000;
const deliveries = (count: number): string => plural(count, "delivery", "deliveries");

export function command(): Command {
  const replay = new Command("replay")
    .description("Send events again: one delivery, the failed ones, or the stored events of a time range")
    .usage("[options] <resource> [id]")
    .argument("<resource...>", `${TARGET_HELP}, then the id of one delivery. A msg_ id needs no resource`)
    .addOption(option("--failed", "the failed deliveries that no replay has made up for"))
    .addOption(option("--resume <cursor>", "go on where an interrupted replay said it stopped"))
    .addOption(outputOption("json"))
    .action(run);
  return withExamples(
    withServerOptions(withTimeRange(replay)),
    "hookwright replay msg_0mje1x2ab0001f3a9c27e10",
    "hookwright replay announce --failed",
    "hookwright replay archive --since 2d --until 1h",
  );
}

async function run(words: string[], options: Options): Promise<void> {
  const [word = "", id] = joinKind(words, 2);
  const { failed, since, until } = options;
  const one = isDeliveryId(word) ? word : id;
  if (one !== undefined && (failed || since || until))
    throw new Error("An id names one delivery: leave out --failed, --since and --until.");
  if (one === undefined && !failed && !since) throw new Error("Say what to replay: an id, --failed, or --since.");
  const client = await connect(options);
  if (one !== undefined) return replayOne(client, await ownerOf(client, word), one, options);

  const { kind, name } = await findTarget(client, word.includes("/") ? word : `subscription/${word}`);
  if (kind !== "Subscription") throw new Error("--failed and --since are for a Subscription.");
  const request: ReplayRequest = { of: failed ? "failed" : "events", since, until, cursor: options.resume };
  const totals = await replayMany(client, client.path(kind, name, "replays"), request);
  if (options.output === "json") printJson(totals);
  else if (failed) printLine(`Queued ${deliveries(totals.queued)}.`);
  else printLine(`Queued ${deliveries(totals.queued)}, from ${plural(totals.scanned, "stored event")}.`);
}

async function ownerOf(client: AdminClient, word: string): Promise<ResourceRef> {
  if (!isDeliveryId(word)) return { ...(await findTarget(client, word)), namespace: client.namespace };
  const { subscription, source } = await client.get<DeliveryDetail>(`/deliveries/${encodeURIComponent(word)}`);
  return subscription ?? source;
}

async function replayOne(client: AdminClient, owner: ResourceRef, id: string, options: Options): Promise<void> {
  const { ids } = await client.post<Queued>(resourcePath(owner, "deliveries", id, "attempts"));
  if (options.output === "json") printJson({ queued: ids.length, ids });
  else printLine(ids.length > 0 ? `Queued ${ids.join(", ")}.` : `Asked the provider to send ${id} again.`);
}

async function replayMany(client: AdminClient, path: string, request: ReplayRequest): Promise<Totals> {
  const totals = { queued: 0, scanned: 0 };
  const progress = startProgress();
  // Ctrl-C lets the step finish, so that what is reported is what was queued. A second one ends the process.
  let interrupted = false;
  const interrupt = (): void => {
    interrupted = true;
  };
  process.once("SIGINT", interrupt);
  let { cursor } = request;
  try {
    do {
      if (interrupted) throw new Error("Interrupted.");
      const step = await client.post<ReplayStepReply>(path, { ...request, cursor });
      totals.queued += step.ids.length;
      totals.scanned += step.scanned;
      cursor = step.next ?? undefined;
      if (cursor !== undefined) progress.show(`Queued ${totals.queued} of ${totals.scanned} looked at so far`);
    } while (cursor !== undefined);
    return totals;
  } catch (error) {
    if (cursor === request.cursor) throw error;
    const advice = `To go on without sending them twice, repeat the command with --resume '${cursor}'`;
    throw new Error(`${messageOf(error)}\nQueued so far: ${deliveries(totals.queued)}. ${advice}`);
  } finally {
    process.off("SIGINT", interrupt);
    progress.clear();
  }
}

/** One line that changes on a terminal, and a line now and then in a log. */
function startProgress(): { show(text: string): void; clear(): void } {
  const rewrite = (text: string): void => void process.stderr.write(`\r\u001b[K${text}`);
  if (process.stderr.isTTY) return { show: rewrite, clear: () => rewrite("") };
  let lastShown = 0;
  return {
    show(text) {
      if (Date.now() - lastShown < LINE_EVERY_MS) return;
      lastShown = Date.now();
      printNote(text);
    },
    clear() {},
  };
}
