import type { RouteOptions } from "fastify";
import { isJsonObject, type Json, type JsonObject } from "../core/json.js";
import { VERSION } from "../core/version.js";
import { errorReply } from "./schemas/common.js";

const JSON_TYPE = "application/json";

/** The OpenAPI description of routes, from the schemas that validate their requests and type their replies. */
export function describeApi(routes: readonly RouteOptions[]): JsonObject {
  const schemas: JsonObject = {};
  const paths: Record<string, JsonObject> = {};
  for (const route of routes) {
    const path = route.url.replace(/:(\w+)/g, "{$1}");
    paths[path] = { ...paths[path], [String(route.method).toLowerCase()]: describeOperation(route, schemas) };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "Hookwright admin API",
      version: VERSION,
      license: { name: "Apache-2.0", identifier: "Apache-2.0" },
    },
    security: [{ apiKey: [] }],
    paths,
    components: { schemas, securitySchemes: { apiKey: { type: "http", scheme: "bearer" } } },
  };
}

function describeOperation({ schema = {}, config }: RouteOptions, named: JsonObject): JsonObject {
  const { operationId, summary, tags, produces } = schema;
  const content = (body: unknown, type = JSON_TYPE): JsonObject => ({ [type]: { schema: shared(body, named) } });
  const responses: JsonObject = { default: { description: "Why the request failed.", content: content(errorReply) } };
  for (const [status, reply] of Object.entries((schema.response ?? {}) as Record<string, JsonObject>)) {
    const description = reply.description ?? summary ?? "";
    responses[status] = status === "204" ? { description } : { description, content: content(reply, produces) };
  }
  const parameters = [...parametersOf(schema.params, "path"), ...parametersOf(schema.querystring, "query")];
  const paged = responses[200];
  if (isJsonObject(paged) && parameters.some(({ name }) => name === "per_page")) {
    const Link = { description: 'The next page, as `rel="next"`. Absent on the last.', schema: { type: "string" } };
    paged.headers = { Link };
  }
  return {
    ...(operationId && { operationId }),
    ...(summary && { summary }),
    ...(tags && { tags }),
    ...(config?.access === "anyone" && { security: [] }),
    parameters,
    ...(schema.body !== undefined && { requestBody: { required: true, content: content(schema.body) } }),
    responses,
  };
}

function parametersOf(schema: unknown, place: "path" | "query"): JsonObject[] {
  const { properties = {}, required = [] } = (schema ?? {}) as {
    properties?: Record<string, JsonObject>;
    required?: string[];
  };
  return Object.entries(properties).map(([name, { description = "", ...rest }]) => ({
    name,
    in: place,
    description,
    required: required.includes(name),
    schema: rest,
  }));
}

/** A copy in which each schema with a title is moved to `named` and referred to. */
function shared(schema: unknown, named: JsonObject): Json {
  if (Array.isArray(schema)) return schema.map((item) => shared(item, named));
  if (!isJsonObject(schema)) return schema as Json;
  const copy = Object.fromEntries(Object.entries(schema).map(([key, value]) => [key, shared(value, named)]));
  if (typeof copy.title !== "string") return copy;
  named[copy.title] = copy;
  return { $ref: `#/components/schemas/${copy.title}` };
}
