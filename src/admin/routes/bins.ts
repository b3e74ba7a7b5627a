import { Problem } from "../../core/problem.js";
import type { AdminContext, Api } from "../context.js";
import { download, downloadSchema } from "../download.js";
import { findBin, findRequest } from "../lookup.js";
import { linked, pageRequest } from "../paging.js";
import { routeOf } from "../paths.js";
import { type RequestItem, requestDetail, requestItem } from "../schemas/bins.js";
import { arrayOf, fields, optional, pageQuery, resourceIdParams, resourceParams, term } from "../schemas/common.js";
import { requestDetailView, requestView } from "../views/bins.js";

const tags = ["Captured requests"];

export function binRoutes(api: Api, context: AdminContext): void {
  const { reader } = context.capture;

  api.get(
    routeOf("CaptureToken", "/requests"),
    {
      schema: {
        operationId: "listRequests",
        summary: "What a CaptureToken holds",
        tags,
        params: resourceParams,
        querystring: fields({ ...pageQuery, query: optional(term("A search, as at `/token`.", 1000)) }),
        response: { 200: arrayOf("Requests and emails, newest first.", requestItem) },
      },
    },
    async ({ params, query }, reply) => {
      const bin = await findBin(context, params);
      const { limit, cursor = "1" } = pageRequest(query);
      if (!/^[1-9]\d{0,5}$/.test(cursor)) throw new Problem("InvalidCursor", "Take the cursor from the Link header.");
      const wanted = { sorting: "newest", page: cursor, per_page: `${limit}`, query: query.query };
      const { summaries, total, page } = await reader.page(bin, wanted);
      const items: RequestItem[] = [];
      for await (const request of context.store.bins.requests.read(bin.uuid, summaries, { bodies: false }))
        items.push(requestView(request));
      return linked(reply, { items, next: page * limit < total ? `${page + 1}` : undefined });
    },
  );

  api.get(
    routeOf("CaptureToken", "/requests/:id"),
    {
      schema: {
        operationId: "getRequest",
        summary: "A captured request or email, by its uuid or as `latest`",
        tags,
        params: resourceIdParams,
        response: { 200: requestDetail },
      },
    },
    async ({ params }) => requestDetailView(await findRequest(context, params)),
  );

  api.get(
    routeOf("CaptureToken", "/requests/:id/body"),
    {
      schema: { operationId: "getRequestBody", summary: "Its body", tags, params: resourceIdParams, ...downloadSchema },
    },
    async ({ params }, reply) => download(reply, (await findRequest(context, params)).body),
  );

  api.get(
    routeOf("CaptureToken", "/requests/:id/files/:file"),
    {
      schema: {
        operationId: "getRequestFile",
        summary: "An upload or an attachment",
        tags,
        params: fields({ ...resourceIdParams.properties, file: term("The file's id.") }),
        ...downloadSchema,
      },
    },
    async ({ params }, reply) => {
      const { content } = await reader.file(await findRequest(context, params), params.file);
      return download(reply, content);
    },
  );
}
