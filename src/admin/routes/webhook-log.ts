import { Problem } from "../../core/problem.js";
import type { DeliveryLog } from "../../providers/delivery-log.js";
import { keyOf, type Webhook } from "../../resources/resource.js";
import type { AdminContext, Api } from "../context.js";
import { notFound, upstream } from "../errors.js";
import { MAX_LISTED_DELIVERIES, MAX_PAGE_SIZE } from "../limits.js";
import { findEvent, findResource } from "../lookup.js";
import { linked, pageRequest } from "../paging.js";
import { routeOf } from "../paths.js";
import { listReceived } from "../received-log.js";
import {
  arrayOf,
  fields,
  nothing,
  oneOf,
  optional,
  pageQuery,
  resourceIdParams,
  resourceParams,
} from "../schemas/common.js";
import { type DeliveryDetail, deliveryDetail, deliveryItem, queued } from "../schemas/deliveries.js";
import { acceptedDetailView, logEntryDetailView, logEntryView, refusedDetailView } from "../views/webhook-log.js";

const tags = ["Webhook deliveries"];
const isEventId = (id: string): boolean => id.startsWith("evt_");
const isRefusalId = (id: string): boolean => id.startsWith("ref_");

function noProviderLog({ metadata }: Webhook): Problem {
  const cause = "its provider keeps none, it has no credentialsRef, or its hook does not exist yet";
  return notFound(`Webhook "${metadata.name}" has no log at its provider: ${cause}.`);
}

async function providerLog({ hooks }: AdminContext, webhook: Webhook): Promise<{ id: string; log: DeliveryLog }> {
  const remote = await upstream(hooks.logOf(webhook));
  if (!remote) throw noProviderLog(webhook);
  return remote;
}

async function detailOf(context: AdminContext, webhook: Webhook, id: string): Promise<DeliveryDetail> {
  const { store } = context;
  const key = keyOf(webhook);
  if (isEventId(id)) return acceptedDetailView(await findEvent(store, id, key), webhook.status?.url);
  if (isRefusalId(id)) {
    const refusal = (await store.events.refusals(key, MAX_PAGE_SIZE)).find((candidate) => candidate.id === id);
    if (!refusal) throw notFound(`There is no refusal "${id}" of ${key}. Only the newest are kept.`);
    return refusedDetailView(refusal, webhook.status?.url);
  }
  const remote = await providerLog(context, webhook);
  const entry = await upstream(remote.log.get(remote.id, id));
  if (!entry) throw notFound(`The provider's log has no delivery "${id}" of ${key}.`);
  return logEntryDetailView(entry, key);
}

/** A stored event goes once more to each Subscription that got it. For an entry of its log, the provider is asked. */
async function redeliver(context: AdminContext, webhook: Webhook, id: string): Promise<string[]> {
  const { store, engine, routes } = context;
  if (isRefusalId(id))
    throw new Problem("NotStored", "A refused request is not stored. Have its sender send it again.");
  if (!isEventId(id)) {
    const remote = await providerLog(context, webhook);
    await upstream(remote.log.redeliver(remote.id, id));
    return [];
  }
  await findEvent(store, id, keyOf(webhook));
  const { items } = await store.deliveries.list({ eventId: id, limit: MAX_LISTED_DELIVERIES });
  const earlier = new Map(items.toReversed().map((delivery) => [delivery.subscription, delivery.id]));
  const steps = [...earlier]
    .filter(([subscription]) => routes.subscription(subscription))
    .map(([subscription, delivery]) => engine.replay(subscription, { of: "delivery", id: delivery }));
  if (steps.length === 0)
    throw new Problem("NotTaken", "No Subscription took this event. To send it to a new one, replay a time range.");
  return (await Promise.all(steps)).flatMap(({ ids }) => ids);
}

/** What was sent to a Webhook, as its provider or as Hookwright recorded it. */
export function webhookLogRoutes(api: Api, context: AdminContext): void {
  const { origin, store, hooks } = context;

  api.get(
    routeOf("Webhook", "/deliveries"),
    {
      schema: {
        operationId: "listWebhookDeliveries",
        summary: "The provider's own log where it has one, else what Hookwright accepted and refused",
        tags,
        params: resourceParams,
        querystring: fields({ ...pageQuery, log: optional(oneOf("Insists on one log.", ["provider", "hookwright"])) }),
        response: { 200: arrayOf("Deliveries, newest first.", deliveryItem) },
      },
    },
    async ({ params, query }, reply) => {
      const webhook = findResource(origin, "Webhook", params);
      const key = keyOf(webhook);
      const remote = query.log === "hookwright" ? undefined : await upstream(hooks.logOf(webhook));
      if (!remote && query.log === "provider") throw noProviderLog(webhook);
      if (!remote) return linked(reply, await listReceived(store.events, key, pageRequest(query)));
      const page = await upstream(remote.log.list(remote.id, pageRequest(query)));
      return linked(reply, page).map((entry) => logEntryView(entry, key));
    },
  );

  api.get(
    routeOf("Webhook", "/deliveries/:id"),
    {
      schema: {
        operationId: "getWebhookDelivery",
        summary: "An entry of either log",
        tags,
        params: resourceIdParams,
        response: { 200: deliveryDetail },
      },
    },
    async ({ params }) => detailOf(context, findResource(origin, "Webhook", params), params.id),
  );

  api.post(
    routeOf("Webhook", "/deliveries/:id/attempts"),
    {
      schema: {
        operationId: "redeliver",
        summary: "Have the provider send an entry again, or replay a stored event to the Subscriptions that took it",
        tags,
        params: resourceIdParams,
        response: { 202: queued },
      },
    },
    async ({ params }, reply) => {
      const ids = await redeliver(context, findResource(origin, "Webhook", params), params.id);
      return reply.code(202).send({ ids });
    },
  );

  api.post(
    routeOf("Webhook", "/pings"),
    {
      schema: {
        operationId: "pingWebhook",
        summary: "Have the provider send a ping",
        tags,
        params: resourceParams,
        response: { 204: nothing("The provider was asked. The outcome goes to `status.lastPing`.") },
      },
    },
    async ({ params }, reply) => {
      await upstream(hooks.ping(findResource(origin, "Webhook", params)));
      return reply.code(204).send();
    },
  );
}
