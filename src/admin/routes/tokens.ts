import { isoTime } from "../../core/iso-time.js";
import type { Bin, Bins } from "../../store/bins/bins.js";
import type { Page, PageRequest } from "../../store/page.js";
import { tokenParams } from "../bin-places.js";
import type { AdminContext, Api } from "../context.js";
import { MAX_PAGE_SIZE } from "../limits.js";
import { findBin } from "../lookup.js";
import { linked, numericCursor, pageRequest } from "../paging.js";
import { type Token, token } from "../schemas/bins.js";
import { arrayOf, fields, pageQuery } from "../schemas/common.js";

const tags = ["Captured requests"];

/** The cursor counts all bins, the declared ones too. */
async function undeclared(bins: Bins, { limit, cursor = "0" }: PageRequest): Promise<Page<Bin>> {
  const items: Bin[] = [];
  for (let offset = numericCursor(cursor); ; offset += MAX_PAGE_SIZE) {
    const step = await bins.list({ orderBy: "created_at", direction: "desc", offset, limit: MAX_PAGE_SIZE });
    for (const [index, bin] of step.items.entries()) {
      if (bin.owner !== undefined) continue;
      if (items.length === limit) return { items, next: `${offset + index}` };
      items.push(bin);
    }
    if (step.items.length < MAX_PAGE_SIZE) return { items };
  }
}

export function tokenRoutes(api: Api, context: AdminContext): void {
  const view = (bin: Bin): Token => {
    const { url, email = null } = context.capture.addressesOf(bin);
    const { uuid, requests, settings, expiresAt } = bin;
    return {
      uuid,
      alias: settings.alias,
      url,
      email,
      requests,
      expires_at: expiresAt === null ? null : isoTime(expiresAt),
    };
  };

  api.get(
    "/tokens",
    {
      schema: {
        operationId: "listTokens",
        summary: "The bins made through `/token`, which no CaptureToken declares",
        tags,
        querystring: fields(pageQuery),
        response: { 200: arrayOf("Tokens, newest first.", token) },
      },
    },
    async ({ query }, reply) => linked(reply, await undeclared(context.store.bins, pageRequest(query))).map(view),
  );

  api.get(
    "/tokens/:name",
    { schema: { operationId: "getToken", summary: "Any bin", tags, params: tokenParams, response: { 200: token } } },
    async ({ params }) => view(await findBin(context, params)),
  );
}
