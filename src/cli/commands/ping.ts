import { setTimeout as pause } from "node:timers/promises";
import { Command } from "commander";
import type { DeliveryDetail } from "../../admin/schemas/deliveries.js";
import { conditionOf } from "../../reconcile/conditions.js";
import type { Subscription, Webhook } from "../../resources/resource.js";
import { type AdminClient, connect, type ServerOptions, withServerOptions } from "../client/admin-client.js";
import { findTarget, joinKind, labelOf, TARGET_HELP } from "../client/target.js";
import { durationOption, outputOption, withExamples } from "../options.js";
import { printJson, printLine } from "../output.js";

interface Options extends ServerOptions {
  timeout: number;
  output?: "json";
}

interface Outcome {
  state: "pending" | "succeeded" | "failed";
  statusCode?: number;
  message?: string;
  /** The delivery, for a Subscription. */
  id?: string;
}

/** Sends the ping, and gives the way to ask what became of it. */
type Pinger = (client: AdminClient, name: string) => Promise<() => Promise<Outcome>>;

const POLL_MS = 200;

export function command(): Command {
  const ping = new Command("ping")
    .description("Have a Webhook's provider send a ping, or ping a Subscription's destination, and await the outcome")
    .argument("<resource...>", TARGET_HELP)
    .addOption(durationOption("--timeout <duration>", "how long to wait for the outcome", "1m"))
    .addOption(outputOption("json"))
    .action(run);
  return withExamples(withServerOptions(ping), "hookwright ping webhook/acme", "hookwright ping announce");
}

const pingWebhook: Pinger = async (client, name) => {
  const path = client.path("Webhook", name);
  const earlier = (await client.get<Webhook>(path)).status?.lastPing?.time;
  await client.post(`${path}/pings`);
  return async () => {
    const { time = earlier, state = "pending", ...rest } = (await client.get<Webhook>(path)).status?.lastPing ?? {};
    if (time !== earlier && state !== "pending") return { state, ...rest };
    return { state: "pending", message: "the provider's log does not show it yet. The outcome will be in status" };
  };
};

const pingSubscription: Pinger = async (client, name) => {
  const path = client.path("Subscription", name);
  const { headers } = await client.request("POST", `${path}/pings`);
  const id = headers.get("location")?.split("/").at(-1);
  return async () => {
    const delivery = await client.get<DeliveryDetail>(`${path}/deliveries/${id}`);
    const attempt = delivery.attempt_log.at(-1);
    const known = { id, statusCode: delivery.status_code || undefined };
    if (delivery.state === "succeeded") return { state: "succeeded", ...known };
    // The first attempt is the answer, though the delivery is retried like any other.
    if (delivery.state === "failed" || attempt)
      return { state: "failed", ...known, message: attempt?.message ?? delivery.status };
    return { state: "pending", id, message: whyWaiting(await client.get(path)) };
  };
};

function whyWaiting(subscription: Subscription): string {
  if (subscription.spec.suspend) return "the Subscription is suspended";
  const ready = conditionOf(subscription, "Ready");
  return ready?.status === "False" ? ready.message : "it is still queued";
}

async function run(words: string[], options: Options): Promise<void> {
  const [word = ""] = joinKind(words, 1);
  const client = await connect(options);
  const target = await findTarget(client, word);
  const ask = await (target.kind === "Webhook" ? pingWebhook : pingSubscription)(client, target.name);
  const deadline = Date.now() + options.timeout;
  let outcome = await ask();
  while (outcome.state === "pending" && Date.now() < deadline) {
    await pause(POLL_MS);
    outcome = await ask();
  }
  const { state, statusCode, message } = outcome;
  if (state !== "succeeded") process.exitCode = 1;
  if (options.output === "json") return printJson(outcome);
  const verdict = state === "pending" ? "has no outcome yet" : state;
  printLine(
    `${labelOf(target)}: the ping ${verdict}${statusCode ? ` (${statusCode})` : ""}${message ? `: ${message}` : ""}`,
  );
}
