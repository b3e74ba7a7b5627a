import type { IncomingMessage, OutgoingHttpHeaders, RequestListener, ServerResponse } from "node:http";
import type { HttpMessage } from "../core/event.js";
import { messageOf } from "../core/problem.js";
import type { DesiredState } from "../origins/origin.js";
import { type ResourceKey, resourceKey } from "../resources/resource.js";
import type { ReferenceSource } from "../routing/reference-tracker.js";
import type { Acceptance, Intake } from "../routing/routes.js";
import { BodyError, type BodyReader } from "./body-reader.js";
import { type Hook, HookTable } from "./hook-table.js";
import { MAX_BODY_BYTES } from "./limits.js";
import { toEvent } from "./received-event.js";
import { RefusalLog, type RefusalLogParts, type Refused } from "./refusal-log.js";

interface HookHandlerParts extends RefusalLogParts {
  state: DesiredState;
  references: ReferenceSource;
  intake: Intake;
  bodies: BodyReader;
}

// A client that is set up for a proxy names the whole URL.
const ORIGIN = /^https?:\/\/[^/]*/i;
const HOOK_URL = /^\/hooks\/([^/?]+)\/([^/?]+)\/?(?:\?(.*))?$/;

const NOT_LOADED = unavailable("NotLoaded", "Hookwright has not loaded its resources yet.");
const NOT_READY = unavailable("NotReady", "This hook cannot verify requests yet.");
const NOT_STORED = unavailable("StoreUnavailable", "The event could not be stored.");
const UNKNOWN_HOOK: Refused = {
  statusCode: 404,
  reason: "UnknownHook",
  message: "No Webhook receives here. A hook's URL is /hooks/<namespace>/<name>.",
};
const WRONG_METHOD: Refused = { statusCode: 405, reason: "MethodNotAllowed", message: "A hook takes only POST." };

function pathOf({ url = "" }: IncomingMessage): string {
  return url.startsWith("/") ? url : url.replace(ORIGIN, "");
}

export function isForHook(request: IncomingMessage): boolean {
  return pathOf(request).startsWith("/hooks/");
}

/** Serves `/hooks/<namespace>/<name>`: verifies, stores, and only then answers. */
export function createHookHandler(parts: HookHandlerParts): RequestListener {
  const { state, intake, bodies, clock, logger } = parts;
  const hooks = new HookTable(state, parts.references);
  const refusals = new RefusalLog(parts);

  async function receive(key: ResourceKey, request: IncomingMessage, search?: string): Promise<Acceptance | Refused> {
    let message: HttpMessage;
    let hook: Hook | undefined;
    try {
      const body = await bodies.read(request, MAX_BODY_BYTES);
      const query = search ? Object.fromEntries(new URLSearchParams(search)) : {};
      // Only Set-Cookie is ever a list, and that is neither read nor kept.
      message = { headers: request.headers as Record<string, string>, query, body };
      // After the body, so that a secret which changed during a slow upload is seen.
      hook = await hooks.open(key);
    } catch (error) {
      if (!(error instanceof BodyError)) return { ...NOT_READY, cause: messageOf(error) };
      return { statusCode: error.statusCode, reason: error.reason, message: error.message };
    }
    return hook ? admit(hook, message) : UNKNOWN_HOOK;
  }

  function admit(hook: Hook, message: HttpMessage): Promise<Acceptance | Refused> | Refused {
    const now = clock.now();
    const rejection = hook.inbox.verify(message, hook.secrets?.at(now) ?? [], now);
    if (rejection) return { statusCode: 401, ...rejection };
    return intake
      .accept(toEvent(hook, message, now), hook.dedupeWindowMs)
      .catch((error) => ({ ...NOT_STORED, cause: messageOf(error) }));
  }

  function refuse(source: ResourceKey | undefined, response: ServerResponse, refused: Refused): void {
    const { statusCode, reason, message } = refused;
    answer(response, statusCode, JSON.stringify({ reason, message }));
    refusals.record(source, response.req, refused);
  }

  function refuseUnread(source: ResourceKey | undefined, response: ServerResponse, refused: Refused): void {
    bodies.discard(response.req);
    refuse(source, response, refused);
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, namespace = "", name = "", search] = HOOK_URL.exec(pathOf(request)) ?? [];
    const key = resourceKey("Webhook", namespace, name);
    if (!state.loaded) return refuseUnread(undefined, response, NOT_LOADED);
    if (!hooks.has(key)) return refuseUnread(undefined, response, UNKNOWN_HOOK);
    if (request.method !== "POST") return refuseUnread(key, response, WRONG_METHOD);
    const result = await receive(key, request, search);
    if ("statusCode" in result) refuse(key, response, result);
    else if (result.duplicate) answer(response, 200, `{"id":"${result.id}","duplicate":true}`);
    else answer(response, 202, `{"id":"${result.id}"}`);
  }

  return (request, response) => {
    handle(request, response).catch((error) => {
      logger.error("a request to a hook failed", { error: messageOf(error) });
      if (!response.headersSent) answer(response, 500, '{"reason":"InternalError","message":"See the server log."}');
    });
  };
}

function unavailable(reason: string, cause: string): Refused {
  return { statusCode: 503, reason, message: `${cause} Send it again shortly.` };
}

function answer(response: ServerResponse, statusCode: number, json: string): void {
  const headers: OutgoingHttpHeaders = {
    "content-type": "application/json",
    "content-length": Buffer.byteLength(json),
  };
  if (statusCode === 405) headers.allow = "POST";
  if (statusCode === 503) headers["retry-after"] = "5";
  response.writeHead(statusCode, headers).end(json);
}
