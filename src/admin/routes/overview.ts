import { KIND_NAMES } from "../../resources/kinds.js";
import type { AdminContext, Api } from "../context.js";
import { TRAFFIC_STEPS } from "../limits.js";
import { findResource, requireLoaded } from "../lookup.js";
import { manifestYaml } from "../manifest-yaml.js";
import { routeOf } from "../paths.js";
import { fields, oneOf, optional, resourceParams, term } from "../schemas/common.js";
import { connections, overview, traffic } from "../schemas/overview.js";
import { flowNodeView, subscriptionsAround, trafficView } from "../views/overview.js";

const tags = ["Server"];
const namespace = optional(term("Only this namespace."));
const WINDOW_MS = { "1h": 3_600_000, "24h": 86_400_000 };

export function overviewRoutes(api: Api, { origin, routes, store, hooks, clock }: AdminContext): void {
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
      const resources = KIND_NAMES.flatMap((kind) => origin.list(kind, query.namespace));
      return { nodes: resources.map((resource) => flowNodeView(resource, routes)) };
    },
  );

  for (const kind of KIND_NAMES) {
    api.get(
      routeOf(kind, "/connections"),
      {
        schema: {
          operationId: `get${kind}Connections`,
          summary: `What a ${kind} is connected to`,
          tags: ["Resources"],
          params: resourceParams,
          response: { 200: connections },
        },
      },
      async ({ params }) => {
        const resource = findResource(origin, kind, params);
        // A missing credential or a store that is down shows elsewhere, and here only means that there is no log to read.
        const log = resource.kind === "Webhook" && (await hooks.logOf(resource).catch(() => undefined));
        const subscriptions = subscriptionsAround(resource, routes);
        const written = resource.kind === "Subscription" ? resource.spec.payload?.template : undefined;
        const template = written === undefined ? null : manifestYaml(written);
        return { node: flowNodeView(resource, routes), subscriptions, provider_log: Boolean(log), template };
      },
    );
  }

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
