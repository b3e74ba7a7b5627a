import type { BinPlace } from "../bin-places.js";
import type { AdminContext, Api } from "../context.js";
import { download, downloadSchema } from "../download.js";
import { findBin, findRequest } from "../lookup.js";
import { linked, numericCursor, pageRequest } from "../paging.js";
import { type RequestItem, requestDetail, requestItem } from "../schemas/bins.js";
import { arrayOf, fields, idParams, optional, pageQuery, term } from "../schemas/common.js";
import { requestDetailView, requestView } from "../views/bins.js";

const tags = ["Captured requests"];

export function binRoutes(api: Api, context: AdminContext, place: BinPlace): void {
  const requestParams = fields({ ...place.params, ...idParams.properties });
  const { reader } = context.capture;
  const { requests } = context.store.bins;

  api.get(
    `${place.route}/requests`,
    {
      schema: {
        operationId: `listRequests${place.suffix}`,
        summary: "What a bin holds",
        tags,
        params: fields(place.params),
        querystring: fields({ ...pageQuery, query: optional(term("A search, as at `/token`.", 1000)) }),
        response: { 200: arrayOf("Requests and emails, newest first.", requestItem) },
      },
    },
    async ({ params, query }, reply) => {
      const bin = await findBin(context, params);
      const { limit, cursor } = pageRequest(query);
      // The cursor is a place in the bin, since a page's number moves with each request that arrives.
      const lastSorting = cursor === undefined ? bin.lastSorting : numericCursor(cursor) - 1;
      const wanted = { sorting: "newest", per_page: `${limit}`, query: query.query };
      const { summaries, total } = await reader.page({ ...bin, lastSorting }, wanted);
      const items: RequestItem[] = [];
      for await (const request of requests.read(bin.uuid, summaries, { bodies: false }))
        items.push(requestView(request));
      const last = total > limit ? summaries[limit - 1]?.sorting : undefined;
      const older =
        last === undefined ? [] : await requests.list(bin.uuid, { to: last - 1, order: "newest", limit: 1 });
      return linked(reply, { items, next: older.length > 0 ? `${last}` : undefined });
    },
  );

  api.get(
    `${place.route}/requests/:id`,
    {
      schema: {
        operationId: `getRequest${place.suffix}`,
        summary: "A captured request or email, by its uuid or as `latest`",
        tags,
        params: requestParams,
        response: { 200: requestDetail },
      },
    },
    async ({ params }) => requestDetailView(await findRequest(context, params)),
  );

  api.get(
    `${place.route}/requests/:id/body`,
    {
      schema: {
        operationId: `getRequestBody${place.suffix}`,
        summary: "Its body",
        tags,
        params: requestParams,
        ...downloadSchema,
      },
    },
    async ({ params }, reply) => download(reply, (await findRequest(context, params)).body),
  );

  api.get(
    `${place.route}/requests/:id/files/:file`,
    {
      schema: {
        operationId: `getRequestFile${place.suffix}`,
        summary: "An upload or an attachment",
        tags,
        params: fields({ ...requestParams.properties, file: term("The file's id.") }),
        ...downloadSchema,
      },
    },
    async ({ params }, reply) => {
      const { content } = await reader.file(await findRequest(context, params), params.file);
      return download(reply, content);
    },
  );
}
