import { Readable } from "node:stream";
import type { FastifyReply } from "fastify";
import * as Type from "typebox/type";
import { sleep } from "../../core/clock.js";
import { messageOf } from "../../core/problem.js";
import { redactUrls } from "../../core/redact.js";
import { keyOf } from "../../resources/resource.js";
import { tokenParams } from "../bin-places.js";
import type { AdminContext, Api } from "../context.js";
import { findBin, findResource } from "../lookup.js";
import { routeOf } from "../paths.js";
import { fields, optional, resourceParams, term } from "../schemas/common.js";
import { binFeed, type Feed, type StreamLine, webhookFeed } from "./stream-feeds.js";

const NDJSON = "application/x-ndjson";
/** Announcements are only hints, so a quiet stream looks this often, and sends a heartbeat as it does. */
const HEARTBEAT_MS = 5000;

const LINES =
  "A JSON object a line, with `cursor` and, unless it is a heartbeat, `request`: " +
  "`id`, `time`, `type`, `method`, `target`, `headers` (pairs) and `body` (base64).";

const streamSchema = {
  tags: ["Streams"],
  produces: NDJSON,
  querystring: fields({ cursor: optional(term("Resumes after this line's cursor. If omitted, starts now.", 1024)) }),
  response: { 200: Type.Unsafe<Readable>({ type: "string", description: LINES }) },
};

/** What `hookwright listen` reads. */
export function streamRoutes(api: Api, context: AdminContext): void {
  const { origin, store } = context;
  const open = new Set<AbortController>();
  api.addHook("preClose", async () => {
    for (const stream of open) stream.abort();
  });

  const start = async (feed: Feed, cursor: string | undefined, reply: FastifyReply): Promise<Readable> => {
    // Read before the answer starts, so that a bad cursor gets a status of its own.
    const first = (await feed.next(cursor)) ?? [];
    const stream = new AbortController();
    open.add(stream);
    const end = (): void => {
      stream.abort();
      open.delete(stream);
    };
    if (reply.raw.destroyed) end();
    reply.raw.once("close", end);
    reply.type(NDJSON).headers({ "x-accel-buffering": "no", connection: "close" });
    return Readable.from(follow(feed, first, stream.signal, context), { objectMode: false });
  };

  api.get(
    routeOf("Webhook", "/stream"),
    {
      schema: { ...streamSchema, params: resourceParams, operationId: "streamWebhook", summary: "Events as they come" },
    },
    async ({ params, query }, reply) => {
      const key = keyOf(findResource(origin, "Webhook", params));
      const exists = (): boolean => origin.get("Webhook", params.namespace, params.name) !== undefined;
      return start(webhookFeed(store, key, exists), query.cursor, reply);
    },
  );

  api.get(
    routeOf("CaptureToken", "/stream"),
    {
      schema: { ...streamSchema, params: resourceParams, operationId: "streamBin", summary: "Requests as they come" },
    },
    async ({ params, query }, reply) => start(binFeed(store, await findBin(context, params)), query.cursor, reply),
  );

  api.get(
    "/tokens/:name/stream",
    {
      schema: {
        ...streamSchema,
        params: tokenParams,
        operationId: "streamToken",
        summary: "Requests as they come, to any token",
      },
    },
    async ({ params, query }, reply) => start(binFeed(store, await findBin(context, params)), query.cursor, reply),
  );
}

/** Reads on only as the client does. Whatever ends it, the client resumes from its cursor. */
async function* follow(
  feed: Feed,
  first: StreamLine[],
  closed: AbortSignal,
  { store, clock, logger }: AdminContext,
): AsyncIterable<string> {
  let wake = new AbortController();
  const rouse = (): void => wake.abort();
  const unsubscribe = store.activity.onArrival((key) => key === feed.key && rouse());
  closed.addEventListener("abort", rouse);
  // Something may have arrived since the first read.
  rouse();
  try {
    for (let lines: StreamLine[] | undefined = first; lines?.length && !closed.aborted; ) {
      for (const line of lines) yield `${JSON.stringify(line)}\n`;
      if (!lines.some((line) => line.request)) await sleep(clock, HEARTBEAT_MS, wake.signal);
      wake = new AbortController();
      lines = closed.aborted ? undefined : await feed.next(lines.at(-1)?.cursor);
    }
  } catch (error) {
    logger.warn("a stream ended early", { resource: feed.key, error: redactUrls(messageOf(error)) });
  } finally {
    unsubscribe();
  }
}
