import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/problem.js";
import { redactUrls } from "../core/redact.js";
import type { Telemetry } from "../core/telemetry.js";
import { BodyError, type BodyReader } from "../ingress/body-reader.js";
import type { DesiredState } from "../origins/origin.js";
import type { Bins } from "../store/bins/bins.js";
import type { TokenApi } from "./api/token-api.js";
import { ApiError, comeBackLater, tokenNotFound } from "./api-error.js";
import { type CaptureHandler, corsHeaders } from "./capture-handler.js";
import { findRecipient } from "./recipient.js";
import { errorReply, type Reply, send } from "./replies.js";

interface PublicHandlerOptions {
  api: TokenApi;
  captures: CaptureHandler;
  bins: Bins;
  state: DesiredState;
  bodies: BodyReader;
  logger: Logger;
  telemetry: Telemetry;
}

const TARGET = /^(?:https?:\/\/[^/]*)?\/([^/?]*)(.*)$/s;

/** Everything on the public port but `/hooks/`. */
export function createPublicHandler(options: PublicHandlerOptions): RequestListener {
  const { api, captures, bins, state, bodies, logger, telemetry } = options;

  const route = async (request: IncomingMessage, response: ServerResponse): Promise<Reply> => {
    const [, name = "", rest = ""] = TARGET.exec(request.url ?? "") ?? [];
    if (name === "token") return api.answer(request, rest);
    if (name === "")
      throw new ApiError(404, "This is Hookwright's public port: it serves /hooks/, /token and /<token>");
    const bin = await findRecipient(bins, state, name);
    if (!bin) throw tokenNotFound(name);
    if (bin.settings.cors) response.setHeaders(corsHeaders(request));
    return captures.capture(bin, { name, rest }, request).catch((error) => {
      if (error instanceof BodyError) telemetry.requestRefused(bin.owner, error.reason);
      throw error;
    });
  };

  const explain = (error: unknown): ApiError => {
    if (error instanceof ApiError) return error;
    if (error instanceof BodyError)
      return error.statusCode === 503
        ? comeBackLater(503, error.message)
        : new ApiError(error.statusCode, error.message);
    logger.error("a request to a bin failed", { error: redactUrls(messageOf(error)) });
    return comeBackLater(503, "The store cannot be used at the moment: try again", 5000);
  };

  return (request, response) => {
    route(request, response)
      .catch((error) => {
        bodies.discard(request);
        return errorReply(explain(error));
      })
      .then((reply) => send(response, reply))
      .catch((error) => {
        // Hanging up tells the client that a list which was under way is not whole.
        logger.debug("a bin's reply was cut short", { error: redactUrls(messageOf(error)) });
        response.destroy();
      });
  };
}
