import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from "fastify";
import { stringifyJson } from "../core/exact-json.js";
import type { Json } from "../core/json.js";
import { Problem } from "../core/problem.js";
import type { Access } from "./access.js";
import { BIN_PLACES } from "./bin-places.js";
import type { AdminContext, Api, SchemaTypes } from "./context.js";
import { describeFailure, invalidRequest, notFound } from "./errors.js";
import { MAX_REQUEST_BYTES } from "./limits.js";
import { API_ROOT } from "./paths.js";
import { binRoutes } from "./routes/bins.js";
import { consoleRoutes } from "./routes/console.js";
import { deliveryRoutes } from "./routes/deliveries.js";
import { eventRoutes } from "./routes/events.js";
import { mailRoutes } from "./routes/mail.js";
import { openApiRoute } from "./routes/openapi.js";
import { overviewRoutes } from "./routes/overview.js";
import { replayRoutes } from "./routes/replays.js";
import { resourceRoutes } from "./routes/resources.js";
import { secretRoutes } from "./routes/secrets.js";
import { serverRoutes } from "./routes/server.js";
import { sessionRoutes } from "./routes/sessions.js";
import { streamRoutes } from "./routes/stream.js";
import { tokenRoutes } from "./routes/tokens.js";
import { trialRoutes } from "./routes/trials.js";
import { webhookLogRoutes } from "./routes/webhook-log.js";

const ROUTES: ((api: Api, context: AdminContext) => void)[] = [
  serverRoutes,
  resourceRoutes,
  secretRoutes,
  deliveryRoutes,
  replayRoutes,
  webhookLogRoutes,
  eventRoutes,
  trialRoutes,
  overviewRoutes,
  tokenRoutes,
  streamRoutes,
];

// Replies hold payloads from outside, so nothing in one may run or be framed. The console's pages set their own.
const REPLY_HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'; sandbox",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
};

export async function createApp(context: AdminContext, access: Access): Promise<FastifyInstance> {
  const fail = async (error: unknown, _request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> => {
    const { status, retryAfterMs = status === 503 ? 5000 : undefined, ...body } = await describeFailure(error, context);
    if (retryAfterMs !== undefined) reply.header("retry-after", Math.ceil(retryAfterMs / 1000));
    if (status === 401) reply.header("www-authenticate", "Bearer");
    return reply.code(status).send(body);
  };
  const app = Fastify({
    bodyLimit: MAX_REQUEST_BYTES,
    routerOptions: { maxParamLength: 253 },
    ajv: { customOptions: { removeAdditional: false } },
    schemaErrorFormatter: invalidRequest,
    frameworkErrors: (error, request, reply) => void fail(error, request, reply),
  });
  app.setErrorHandler(fail);
  app.setNotFoundHandler(async (request) => {
    throw notFound(`No route answers this ${request.method}. ${API_ROOT}/openapi.json lists the routes.`);
  });
  // Payloads may hold integers past 2^53.
  app.setSerializerCompiler(() => (value: Json) => stringifyJson(value));
  acceptEmptyJson(app);
  app.addHook("onRequest", async (_request, reply) => void reply.headers(REPLY_HEADERS));

  const addApi = async (scope: FastifyInstance): Promise<void> => {
    const api = scope.withTypeProvider<SchemaTypes>();
    api.addHook("onRequest", async (request) => authorize(request, access));
    openApiRoute(api);
    sessionRoutes(api, access);
    for (const place of BIN_PLACES) {
      binRoutes(api, context, place);
      mailRoutes(api, context, access, place);
    }
    for (const addRoutes of ROUTES) addRoutes(api, context);
  };
  await app.register(addApi, { prefix: API_ROOT });
  consoleRoutes(app);
  await app.ready();
  return app;
}

function authorize(request: FastifyRequest, access: Access): void {
  const needed = request.routeOptions.config.access;
  if (needed === "anyone") return;
  const caller = access.identify(request.headers.authorization);
  if (caller === undefined)
    throw new Problem("Unauthorized", "The API key is missing or wrong. Send it as `Authorization: Bearer <key>`.");
  if (needed === "apiKey" && caller !== "apiKey")
    throw new Problem("Forbidden", "A console session cannot do this. Use the API key.");
}

/** Clients written for GitHub post nothing to `pings` and `attempts`, under any content type. `curl -d` says "form". */
function acceptEmptyJson(app: FastifyInstance): void {
  const parse = app.getDefaultJsonParser("error", "error");
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "string" }, (request, text: string, done) => {
    if (text === "") done(null, undefined);
    else void parse(request, text, done);
  });
}
