import type { RouteOptions } from "fastify";
import type { JsonObject } from "../../core/json.js";
import type { Api } from "../context.js";
import { describeApi } from "../openapi.js";
import { json } from "../schemas/common.js";

/** Describes every route that is added after this call, and itself. */
export function openApiRoute(api: Api): void {
  const routes: RouteOptions[] = [];
  let description: JsonObject | undefined;
  api.addHook("onRoute", (route) => {
    if (route.method !== "HEAD") routes.push(route as RouteOptions);
  });
  api.get(
    "/openapi.json",
    {
      config: { access: "anyone" },
      schema: {
        operationId: "getOpenApi",
        summary: "This description",
        tags: ["Server"],
        response: { 200: json("An OpenAPI 3.1 document.") },
      },
    },
    async () => {
      description ??= describeApi(routes);
      return description;
    },
  );
}
