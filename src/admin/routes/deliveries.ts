import type { FastifyReply } from "fastify";
import type { Static, TObject } from "typebox/type";
import { keyOf, type ResourceKey } from "../../resources/resource.js";
import type { DeliveryQuery } from "../../store/deliveries.js";
import type { AdminContext, Api } from "../context.js";
import { notFound, upstream } from "../errors.js";
import { findDelivery, findResource } from "../lookup.js";
import { linked, pageRequest } from "../paging.js";
import { routeOf } from "../paths.js";
import { arrayOf, fields, idParams, optional, resourceIdParams, resourceParams, term } from "../schemas/common.js";
import {
  type DeliveryDetail,
  type DeliveryItem,
  deliveryDetail,
  deliveryFilters,
  deliveryItem,
  deliveryResult,
} from "../schemas/deliveries.js";
import { timeRange } from "../time-range.js";
import { deliveryDetailView, deliveryView } from "../views/deliveries.js";

type Filters = Static<TObject<typeof deliveryFilters>>;

const tags = ["Deliveries"];
const listResponse = { 200: arrayOf("Deliveries, newest first.", deliveryItem) };

/** Reading what Subscriptions sent. */
export function deliveryRoutes(api: Api, { origin, store, senders }: AdminContext): void {
  const list = async (reply: FastifyReply, query: Filters, scope: Partial<DeliveryQuery>): Promise<DeliveryItem[]> => {
    const { state, type, event_id: eventId } = query;
    const filters = { ...pageRequest(query), ...timeRange(query), state, type, eventId };
    return linked(reply, await store.deliveries.list({ ...filters, ...scope })).map(deliveryView);
  };
  const detail = async (id: string, subscription?: ResourceKey): Promise<DeliveryDetail> => {
    const delivery = await findDelivery(store, id, subscription);
    const [attempts, event] = await Promise.all([store.deliveries.attempts(id), store.events.get(delivery.eventId)]);
    // An attempt that ended between the reads would show beside the state from before it.
    const now = await findDelivery(store, id, subscription);
    if (now.state !== delivery.state || now.attempts !== delivery.attempts) return detail(id, subscription);
    return deliveryDetailView(delivery, attempts, event);
  };

  api.get(
    "/deliveries",
    {
      schema: {
        operationId: "listAllDeliveries",
        summary: "The deliveries of every Subscription, deleted ones too",
        tags,
        querystring: fields({ ...deliveryFilters, namespace: optional(term("Only those of this namespace.")) }),
        response: listResponse,
      },
    },
    ({ query }, reply) => list(reply, query, { namespace: query.namespace }),
  );

  api.get(
    "/deliveries/:id",
    {
      schema: {
        operationId: "findDelivery",
        summary: "A delivery, by its id alone",
        tags,
        params: idParams,
        response: { 200: deliveryDetail },
      },
    },
    ({ params }) => detail(params.id),
  );

  api.get(
    routeOf("Subscription", "/deliveries"),
    {
      schema: {
        operationId: "listDeliveries",
        summary: "A Subscription's deliveries",
        tags,
        params: resourceParams,
        querystring: fields(deliveryFilters),
        response: listResponse,
      },
    },
    async ({ params, query }, reply) =>
      list(reply, query, { subscription: keyOf(findResource(origin, "Subscription", params)) }),
  );

  api.get(
    routeOf("Subscription", "/deliveries/:id"),
    {
      schema: {
        operationId: "getDelivery",
        summary: "A delivery with every attempt",
        tags,
        params: resourceIdParams,
        response: { 200: deliveryDetail },
      },
    },
    async ({ params }) => detail(params.id, keyOf(findResource(origin, "Subscription", params))),
  );

  api.get(
    routeOf("Subscription", "/deliveries/:id/result"),
    {
      schema: {
        operationId: "getDeliveryResult",
        summary: "What a delivery made, such as a Discord message, as it stands now",
        tags,
        params: resourceIdParams,
        response: { 200: deliveryResult },
      },
    },
    async ({ params }) => {
      const subscription = findResource(origin, "Subscription", params);
      await findDelivery(store, params.id, keyOf(subscription));
      const receipt = (await store.deliveries.attempts(params.id)).findLast((attempt) => attempt.receipt)?.receipt;
      const sender = receipt && (await senders.get(subscription));
      if (!receipt || !sender?.fetchResult) throw notFound("This delivery made nothing that can be fetched.");
      const result = await upstream(sender.fetchResult(receipt));
      if (result === undefined) throw notFound("What this delivery made has been deleted.");
      return { result };
    },
  );
}
