import type { ReceivedEvent } from "../../core/event.js";
import { newId } from "../../core/ids.js";
import { Problem } from "../../core/problem.js";
import type { ReplaySelection } from "../../delivery/engine.js";
import { keyOf, type ResourceKey } from "../../resources/resource.js";
import type { AdminContext, Api } from "../context.js";
import { findDelivery, findResource } from "../lookup.js";
import { API_ROOT, resourcePath, routeOf } from "../paths.js";
import { nothing, resourceIdParams, resourceParams } from "../schemas/common.js";
import { queued, type ReplayRequest, replayRequest, replayStep } from "../schemas/deliveries.js";
import { timeRange } from "../time-range.js";

const tags = ["Deliveries"];

function selectionOf(request: ReplayRequest): ReplaySelection {
  const { since, until } = timeRange(request);
  if (request.of === "failed") return { of: "failed", since, until };
  if (since === undefined) throw new Problem("InvalidRequest", "A replay of events needs since.");
  return { of: "events", since, until };
}

/** Its source is the Subscription itself, so that no other takes it and no Webhook's history shows it. */
function pingEvent(subscription: ResourceKey, now: number): ReceivedEvent {
  const body = { type: "ping", message: "This is a test from Hookwright.", subscription };
  return {
    id: newId("evt"),
    source: subscription,
    type: "ping",
    method: "POST",
    headers: { "content-type": "application/json" },
    query: {},
    body: Buffer.from(JSON.stringify(body)),
    receivedAt: now,
  };
}

/** Queueing deliveries for a Subscription on request. */
export function replayRoutes(api: Api, { origin, store, engine, clock }: AdminContext): void {
  api.post(
    routeOf("Subscription", "/deliveries/:id/attempts"),
    {
      schema: {
        operationId: "replayDelivery",
        summary: "Send a delivery's event again, as a new delivery",
        tags,
        params: resourceIdParams,
        response: { 202: queued },
      },
    },
    async ({ params }, reply) => {
      const key = keyOf(findResource(origin, "Subscription", params));
      const { id } = await findDelivery(store, params.id, key);
      const { ids } = await engine.replay(key, { of: "delivery", id });
      return reply.code(202).send({ ids });
    },
  );

  api.post(
    routeOf("Subscription", "/replays"),
    {
      schema: {
        operationId: "replay",
        summary: "Take one step of replaying many. Repeat it with `next` as `cursor` until that is null",
        tags,
        params: resourceParams,
        body: replayRequest,
        response: { 202: replayStep },
      },
    },
    async ({ params, body }, reply) => {
      const key = keyOf(findResource(origin, "Subscription", params));
      const { ids, scanned, next } = await engine.replay(key, selectionOf(body), body.cursor);
      return reply.code(202).send({ ids, scanned, next: next ?? null });
    },
  );

  api.post(
    routeOf("Subscription", "/pings"),
    {
      schema: {
        operationId: "pingSubscription",
        summary: "Queue a ping for a Subscription's destination",
        tags,
        params: resourceParams,
        response: { 204: nothing("It is queued. `Location` names the delivery.") },
      },
    },
    async ({ params }, reply) => {
      const subscription = keyOf(findResource(origin, "Subscription", params));
      const { id: eventId } = await engine.enqueue(pingEvent(subscription, clock.now()), [{ subscription }], 0);
      const [delivery] = (await store.deliveries.list({ eventId, limit: 1 })).items;
      if (delivery)
        reply.header(
          "location",
          API_ROOT + resourcePath({ kind: "Subscription", ...params }, "deliveries", delivery.id),
        );
      return reply.code(204).send();
    },
  );
}
