import { Command } from "commander";
import type { EventDetail } from "../../admin/schemas/events.js";
import type { SecretValue } from "../../admin/schemas/server.js";
import type { HttpMessage } from "../../core/event.js";
import { type Json, textAt, valueAt } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import { printable } from "../../core/text.js";
import type { Webhook } from "../../resources/resource.js";
import { type AdminClient, connect, type ServerOptions, withServerOptions } from "../client/admin-client.js";
import { type DraftOptions, readDraft, withDraftOptions } from "../events/draft-options.js";
import { option, outputOption, withExamples } from "../options.js";
import { printJson, printLine } from "../output.js";

interface Options extends ServerOptions, DraftOptions {
  id?: string;
  publicUrl?: string;
  output?: "json";
}

/** What `-o json` prints. */
interface Sent {
  id: string;
  type: string;
  duplicate: boolean;
  deliveries: { id: string; subscription?: string }[];
}

const TIMEOUT_MS = 60_000;

export function command(): Command {
  const send = new Command("send")
    .description("Post a file or a built-in sample to a Webhook, signed as its provider would sign it")
    .argument("<webhook>", "the Webhook's name")
    .addOption(option("--id <id>", "the sender's id for the event, which deduplicates (default: a new one)"))
    .addOption(option("--public-url <url>", "the public port (default: from the data folder, else as the server says)"))
    .addOption(outputOption("json"))
    .action(run);
  return withExamples(
    withServerOptions(withDraftOptions(send)),
    "hookwright send acme",
    "hookwright send acme --type release.published",
    "hookwright send acme push.json --type push",
  );
}

async function run(word: string, file: string | undefined, options: Options): Promise<void> {
  const { sendingProviderOf } = await import("../../ingress/sending-provider.js");
  const { signedRequest } = await import("../../ingress/signed-request.js");
  const name = word.replace(/^(webhooks?|wh)\//i, "");
  if (options.id !== undefined && !/^[!-~]+$/.test(options.id))
    throw new Problem("InvalidId", "Give --id as ASCII letters, digits and punctuation.");
  const draft = { ...(await readDraft(file, options)), id: options.id };
  const client = await connect(options);
  const webhook = await client.get<Webhook>(client.path("Webhook", name));
  const { receiver, block } = sendingProviderOf(webhook);
  const secret = receiver.open(block).needsSecret
    ? (await client.get<SecretValue>(client.path("Webhook", name, "secret"))).value
    : undefined;
  const base = options.publicUrl ?? client.localUrl ?? (await client.get<{ public_url: string }>("/server")).public_url;
  const url = `${base.replace(/\/+$/, "")}/hooks/${client.namespace}/${name}`;
  const sent = await lookUp(client, await post(url, signedRequest(webhook, draft, { secret, time: Date.now() })));
  if (options.output === "json") printJson(sent);
  else describe(sent);
}

async function post(url: string, { headers, query, body }: HttpMessage): Promise<Pick<Sent, "id" | "duplicate">> {
  const { payloadOf } = await import("../../routing/event-view.js");
  const search = new URLSearchParams(query).toString();
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const init: RequestInit = { method: "POST", headers, body, redirect: "manual", signal };
  const response = await fetch(search ? `${url}?${search}` : url, init).catch((error: Error) => {
    const cause = messageOf(error.cause ?? error);
    throw new Problem("ServerUnreachable", `${url} did not answer (${cause}). Name the public port with --public-url.`);
  });
  const reply: Json = payloadOf({ headers: {}, query: {}, body: Buffer.from(await response.arrayBuffer()) });
  const id = textAt(reply, "id");
  if (response.ok && id) return { id, duplicate: valueAt(reply, "duplicate") === true };
  const message = printable(textAt(reply, "message") ?? "Is it the public port?");
  throw new Problem("Refused", `${url} answered ${response.status}. ${message}`);
}

async function lookUp(client: AdminClient, accepted: Pick<Sent, "id" | "duplicate">): Promise<Sent> {
  const event = await client.get<EventDetail>(`/events/${encodeURIComponent(accepted.id)}`);
  const deliveries = event.deliveries.map(({ id, subscription }) => ({ id, subscription: subscription?.name }));
  return { ...accepted, type: event.type, deliveries };
}

function describe({ id, type, duplicate, deliveries }: Sent): void {
  if (duplicate) {
    printLine(`That is a duplicate of ${id}, so nothing is delivered again.`);
    return;
  }
  printLine(`Accepted ${type} as ${id}.`);
  if (deliveries.length === 0) printLine("No Subscription takes it. `hookwright render` says why.");
  for (const delivery of deliveries) printLine(`Queued for ${delivery.subscription} as ${delivery.id}.`);
}
