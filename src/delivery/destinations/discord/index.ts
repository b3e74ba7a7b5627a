import { LRUCache } from "lru-cache";
import { Problem } from "../../../core/problem.js";
import { parseWebhookUrl, URL_KEY, type WebhookAddress } from "../../../providers/discord/address.js";
import type { DiscordDestinationSpec } from "../../../resources/destinations.js";
import { generatedSecretName } from "../../../resources/generated-secret.js";
import { keyOf, type Subscription } from "../../../resources/resource.js";
import { lookupKey } from "../../../resources/secret-data.js";
import type { References } from "../../../routing/references.js";
import type { Records } from "../../../store/records.js";
import type { Destination } from "../destination.js";
import { compilePost } from "./compose.js";
import { WebhookEndpoint } from "./endpoint.js";
import { droppedEventsWarning } from "./github-format.js";
import { compileKeying, LiveMessages } from "./live-messages.js";
import { Hold } from "./rate-limits.js";
import { executeRequest, messageRequest, searchOf } from "./requests.js";
import { DiscordSender } from "./sender.js";

const ENDPOINTS_KEPT = 10_000;

/** Without `records` it can preview, but not send. */
export function createDiscordDestination({ records }: { records?: Records } = {}): Destination {
  const messages = records && new LiveMessages(records);
  const globalHolds = new Map<string, Hold>();
  // They outlive senders, which are opened again whenever a resource that they read changes.
  const endpoints = new LRUCache<string, WebhookEndpoint>({ max: ENDPOINTS_KEPT });

  function endpointAt(address: WebhookAddress): WebhookEndpoint {
    const { baseUrl, id, token } = address;
    const key = `${baseUrl} ${id} ${token}`;
    const hold = globalHolds.get(baseUrl) ?? new Hold();
    const endpoint = endpoints.get(key) ?? new WebhookEndpoint(address, hold);
    globalHolds.set(baseUrl, hold);
    endpoints.set(key, endpoint);
    return endpoint;
  }

  return {
    async open({ subscription, references, clock, egress }) {
      if (!messages) throw new Error("The Discord destination was made without a store.");
      const spec = specOf(subscription);
      const compose = compilePost(spec, subscription.spec.payload);
      const keying = compileKeying(keyOf(subscription), spec);
      const address = await addressOf(spec.webhook, references);
      const transport = { dispatcher: egress.dispatcher(), clock };
      return new DiscordSender({ address, endpoint: endpointAt(address), transport, compose, keyOf: keying, messages });
    },

    preview(subscription, event) {
      const spec = specOf(subscription);
      const request = compileKeying(keyOf(subscription), spec)(event)?.deletes
        ? messageRequest("DELETE", { messageId: "<the key's message>" })
        : executeRequest(compilePost(spec, subscription.spec.payload)(event));
      const { method, path, headers, body = Buffer.alloc(0) } = request;
      return { method, target: `<Discord webhook ${spec.webhook}>${path}${searchOf(request)}`, headers, body };
    },

    warning: (subscription, references) =>
      specOf(subscription).format === "github" ? droppedEventsWarning(subscription, references) : undefined,
  };
}

function specOf({ spec }: Subscription): DiscordDestinationSpec {
  if (!spec.destination.discord) throw new Error("The Subscription has another destination.");
  return spec.destination.discord;
}

async function addressOf(name: string, references: References): Promise<WebhookAddress> {
  const webhook = references.resource("Webhook", name);
  if (!webhook) {
    throw new Problem(
      "DestinationNotFound",
      `There is no Webhook "${name}" in this namespace. Add it, or correct destination.discord.webhook.`,
    );
  }
  if (!webhook.spec.discord) {
    throw new Problem(
      "InvalidDestination",
      `Webhook "${name}" has no discord block. Name one that has in destination.discord.webhook.`,
    );
  }
  const secret = await references.findSecret(generatedSecretName("Webhook", name));
  const url = secret && lookupKey(secret, URL_KEY);
  if (!url) throw new Problem("DestinationNotReady", `Webhook "${name}" has no URL yet. Its status says why.`);
  return parseWebhookUrl(url);
}
