import { KINDS } from "../../resources/kinds.js";
import type { Resource } from "../../resources/resource.js";
import type { AdminContext, Api } from "../context.js";
import { findResource, requireLoaded } from "../lookup.js";
import { routeOf } from "../paths.js";
import { arrayOf, fields, namespaceParams, resourceParams } from "../schemas/common.js";
import { type ResourceList, resourceSchema } from "../schemas/resources.js";

const sortKey = ({ metadata }: Resource): string => `${metadata.namespace} ${metadata.name}`;

export function resourceRoutes(api: Api, { origin }: AdminContext): void {
  for (const definition of Object.values(KINDS)) {
    const { kind, plural } = definition;
    const tags = ["Resources"];
    const one = resourceSchema(definition);
    const response = { 200: fields({ items: arrayOf("By namespace and name.", one) }, { description: `${kind}s.` }) };
    const list = (namespace?: string): ResourceList => {
      requireLoaded(origin);
      return { items: origin.list(kind, namespace).toSorted((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1)) };
    };

    api.get(
      `/${plural}`,
      { schema: { operationId: `listAll${kind}s`, summary: `The ${kind}s of every namespace`, tags, response } },
      async () => list(),
    );

    api.get(
      `/namespaces/:namespace/${plural}`,
      {
        schema: {
          operationId: `list${kind}s`,
          summary: `The ${kind}s of a namespace`,
          tags,
          params: namespaceParams,
          response,
        },
      },
      async ({ params }) => list(params.namespace),
    );

    api.get(
      routeOf(kind),
      {
        schema: {
          operationId: `get${kind}`,
          summary: `A ${kind} with its status`,
          tags,
          params: resourceParams,
          response: { 200: one },
        },
      },
      async ({ params }) => findResource(origin, kind, params),
    );
  }
}
