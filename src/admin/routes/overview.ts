import { KINDS } from "../../resources/kinds.js";
import type { AdminContext, Api } from "../context.js";
import { TRAFFIC_STEPS } from "../limits.js";
import { requireLoaded } from "../lookup.js";
import { fields, oneOf, optional, term } from "../schemas/common.js";
import { overview, traffic } from "../schemas/overview.js";
import { flowNodeView, trafficView } from "../views/overview.js";

const tags = ["Server"];
const namespace = optional(term("Only this namespace."));
const WINDOW_MS = { "1h": 3_600_000, "24h": 86_400_000 };

export function overviewRoutes(api: Api, { origin, routes, store, clock }: AdminContext): void {
  api.get(
    "/overview",
    {
      schema: {
        operationId: "getOverview",
        summary: "Every resource's health, and what is connected to what",
        tags,
        querystring: fields({ namespace }),
        response: { 200: overview },
      },
    },
    async ({ query }) => {
      requireLoaded(origin);
      const resources = Object.values(KINDS).flatMap(({ kind }) => origin.list(kind, query.namespace));
      return { nodes: resources.map((resource) => flowNodeView(resource, routes)) };
    },
  );

  api.get(
    "/traffic",
    {
      schema: {
        operationId: "getTraffic",
        summary: "Recent traffic by resource",
        tags,
        querystring: fields({ namespace, window: optional(oneOf("How far back, `1h` if omitted.", ["1h", "24h"])) }),
        response: { 200: traffic },
      },
    },
    async ({ query }) => {
      const stepMs = WINDOW_MS[query.window ?? "1h"] / TRAFFIC_STEPS;
      const since = (Math.floor(clock.now() / stepMs) - (TRAFFIC_STEPS - 1)) * stepMs;
      return trafficView(await store.deliveries.traffic({ since, namespace: query.namespace }), since, stepMs);
    },
  );
}
