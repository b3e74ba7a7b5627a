import type { ReceivedEvent } from "../../core/event.js";
import { keyOf, parseKey } from "../../resources/resource.js";
import type { AdminContext, Api } from "../context.js";
import { download, downloadSchema } from "../download.js";
import { MAX_LISTED_DELIVERIES, MAX_PAGE_SIZE } from "../limits.js";
import { findEvent, findResource } from "../lookup.js";
import { linked, pageRequest } from "../paging.js";
import { routeOf } from "../paths.js";
import {
  arrayOf,
  fields,
  idParams,
  pageQuery,
  rangeQuery,
  resourceIdParams,
  resourceParams,
  typeQuery,
} from "../schemas/common.js";
import { type EventDetail, eventDetail, eventItem, refusalItem } from "../schemas/events.js";
import { timeRange } from "../time-range.js";
import { bodyView, refOf } from "../views/common.js";
import { deliveryView } from "../views/deliveries.js";
import { eventView, refusalView, verdictView } from "../views/events.js";

const tags = ["Events"];

async function detailOf({ store, routes }: AdminContext, event: ReceivedEvent): Promise<EventDetail> {
  const deliveries = await store.deliveries.list({ eventId: event.id, limit: MAX_LISTED_DELIVERIES });
  const subscriptions = routes.subscriptions(parseKey(event.source).namespace);
  return {
    ...eventView({ ...event, size: event.body.length }),
    method: event.method,
    headers: event.headers,
    query: event.query,
    body: bodyView(event.body),
    verdicts: subscriptions
      .toSorted((a, b) => (a.key < b.key ? -1 : 1))
      .map((route) => ({ subscription: refOf(route.key), ...verdictView(route.judge(event)) })),
    deliveries: deliveries.items.map(deliveryView),
  };
}

function sourceRoutes(api: Api, context: AdminContext, kind: "Webhook" | "CaptureToken"): void {
  const { origin, store } = context;
  api.get(
    routeOf(kind, "/events"),
    {
      schema: {
        operationId: `list${kind}Events`,
        summary: `The events that a ${kind} stored`,
        tags,
        params: resourceParams,
        querystring: fields({ ...pageQuery, ...rangeQuery, ...typeQuery }),
        response: { 200: arrayOf("Events, newest first.", eventItem) },
      },
    },
    async ({ params, query }, reply) => {
      const source = keyOf(findResource(origin, kind, params));
      const page = await store.events.list({ source, type: query.type, ...pageRequest(query), ...timeRange(query) });
      return linked(reply, page).map(eventView);
    },
  );

  api.get(
    routeOf(kind, "/events/:id"),
    {
      schema: {
        operationId: `get${kind}Event`,
        summary: "An event, with each Subscription's verdict",
        tags,
        params: resourceIdParams,
        response: { 200: eventDetail },
      },
    },
    async ({ params }) =>
      detailOf(context, await findEvent(store, params.id, keyOf(findResource(origin, kind, params)))),
  );
}

export function eventRoutes(api: Api, context: AdminContext): void {
  const { origin, store } = context;
  sourceRoutes(api, context, "Webhook");
  sourceRoutes(api, context, "CaptureToken");

  api.get(
    "/events/:id",
    {
      schema: {
        operationId: "findEvent",
        summary: "An event, by its id alone",
        tags,
        params: idParams,
        response: { 200: eventDetail },
      },
    },
    async ({ params }) => detailOf(context, await findEvent(store, params.id)),
  );

  api.get(
    "/events/:id/body",
    { schema: { operationId: "getEventBody", summary: "An event's body", tags, params: idParams, ...downloadSchema } },
    async ({ params }, reply) => download(reply, (await findEvent(store, params.id)).body),
  );

  api.get(
    routeOf("Webhook", "/refusals"),
    {
      schema: {
        operationId: "listRefusals",
        summary: "The newest requests that a Webhook refused",
        tags,
        params: resourceParams,
        response: { 200: arrayOf("Refusals, newest first.", refusalItem) },
      },
    },
    async ({ params }) => {
      const source = keyOf(findResource(origin, "Webhook", params));
      return (await store.events.refusals(source, MAX_PAGE_SIZE)).map(refusalView);
    },
  );
}
