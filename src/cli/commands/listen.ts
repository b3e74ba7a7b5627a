import { setTimeout as pause } from "node:timers/promises";
import { Command, InvalidArgumentError } from "commander";
import { collectionOf } from "../../admin/paths.js";
import type { StreamedRequest } from "../../admin/routes/stream-feeds.js";
import { splitTarget } from "../../capture/pairs.js";
import { Problem } from "../../core/problem.js";
import type { Resource } from "../../resources/resource.js";
import { type AdminClient, connect, type ServerOptions, withServerOptions } from "../client/admin-client.js";
import { kindNamed, labelOf } from "../client/target.js";
import { followStream } from "../listen/follow-stream.js";
import { type Forwarded, forward } from "../listen/forward.js";
import { durationOption, option, outputOption, withExamples } from "../options.js";
import { printLine, printNote } from "../output.js";

interface Options extends ServerOptions {
  forward?: URL;
  timeout: number;
  output?: "json";
}

const REFUSED_WAIT_MS = 500;

export function command(): Command {
  const listen = new Command("listen")
    .description("Show what a Webhook or a token receives as it comes, and send it on to a local server")
    .argument("<source>", "NAME, webhook/NAME, capturetoken/NAME, or a token's uuid or alias")
    .addOption(option("--forward <url>", "where to send each request").argParser(forwardUrl))
    .addOption(durationOption("--timeout <duration>", "how long to wait for the local server's answer", "30s"))
    .addOption(outputOption("json"))
    .action(run);
  return withExamples(
    withServerOptions(listen),
    "hookwright listen acme --forward http://localhost:3000/webhooks",
    "hookwright listen capturetoken/debug",
  );
}

function forwardUrl(text: string): URL {
  if (/^https?:\/\/[^/@]+(\/|$)/.test(text) && URL.canParse(text)) return new URL(text);
  throw new InvalidArgumentError("Give a full URL without credentials, such as http://localhost:3000.");
}

async function run(word: string, options: Options): Promise<void> {
  const client = await connect(options);
  const { label, path } = await findSource(client, word);
  const destination = options.forward ? `, and forwarding to ${options.forward.origin}${options.forward.pathname}` : "";
  for await (const news of followStream(client, path)) {
    if (news.kind === "request") report(news.request, await sendOn(news.request, options), options);
    else if (news.kind === "lost") printNote("The connection was lost. Trying again.");
    else printNote(news.resumed ? "Connected again." : `Listening to ${label}${destination}. Ctrl-C stops.`);
  }
}

async function findSource(client: AdminClient, word: string): Promise<{ label: string; path: string }> {
  const [first = "", named] = word.split(/\/(.*)/s);
  const name = named ?? word;
  const kinds = named === undefined ? (["Webhook", "CaptureToken"] as const) : [kindNamed(first).kind];
  if (kinds[0] === "Subscription" || name === "")
    throw new Problem("InvalidTarget", "Name a Webhook or a CaptureToken, as webhook/NAME or capturetoken/NAME.");
  const found: { label: string; path: string }[] = [];
  for (const kind of kinds) {
    const { items } = await client.get<{ items: Resource[] }>(
      `/namespaces/${encodeURIComponent(client.namespace)}/${collectionOf(kind)}`,
    );
    if (named !== undefined || items.some(({ metadata }) => metadata.name === name))
      found.push({ label: labelOf({ kind, name }), path: client.path(kind, name, "stream") });
  }
  if (found.length > 1)
    throw new Problem("InvalidTarget", `Say which is meant: ${found.map(({ label }) => label).join(" or ")}.`);
  return found[0] ?? { label: `token ${name}`, path: `/tokens/${encodeURIComponent(name)}/stream` };
}

/** A local server is often restarting. A refused connection delivered nothing, so that request waits for it. */
async function sendOn(request: StreamedRequest, { forward: url, timeout }: Options): Promise<Forwarded | undefined> {
  if (!url) return undefined;
  for (let tries = 1; ; tries += 1) {
    const outcome = await forward(request, url, timeout);
    if (outcome.failure?.cause !== "refused") return outcome;
    if (tries === 1) printNote(`Nothing listens at ${url.origin}. Requests wait until something does.`);
    await pause(REFUSED_WAIT_MS);
  }
}

function report(request: StreamedRequest, outcome: Forwarded | undefined, { output }: Options): void {
  const { id, time, type, method } = request;
  // A query may hold a secret.
  const path = splitTarget(request.target).path || "/";
  const size = Buffer.byteLength(request.body, "base64");
  const { statusCode, failure, durationMs } = outcome ?? {};
  if (output === "json") {
    const result = { status_code: statusCode, error: failure?.message, duration_ms: durationMs };
    printLine(JSON.stringify({ id, time, type, method, path, size, ...result }));
    return;
  }
  const result = outcome ? `  -> ${statusCode ?? failure?.message} (${durationMs} ms)` : "";
  printLine(`${new Date(time).toTimeString().slice(0, 8)}  ${type}  ${method} ${path}  ${size} B  ${id}${result}`);
}
