import type { IncomingMessage } from "node:http";
import { isJsonObject } from "../../core/json.js";
import type { BodyReader } from "../../ingress/body-reader.js";
import { ApiError, tokenNotFound } from "../api-error.js";
import type { BinReader } from "../bin-reader.js";
import { isUrlEncoded } from "../form.js";
import { MAX_API_BODY_BYTES } from "../limits.js";
import { queryPairs, splitTarget } from "../pairs.js";
import { findRecipient } from "../recipient.js";
import { json, type Reply } from "../replies.js";
import { Gatekeeper, type GatekeeperOptions } from "./gatekeeper.js";
import { requestRoutes } from "./request-routes.js";
import type { Call, TokenRoute } from "./route.js";
import type { Input } from "./token-fields.js";
import { toTokenRecord } from "./token-record.js";
import { listTokens, tokenRoutes } from "./token-routes.js";
import { Tokens, type TokensOptions } from "./tokens.js";

interface TokenApiOptions extends GatekeeperOptions, Omit<TokensOptions, "gatekeeper"> {
  reader: BinReader;
  bodies: BodyReader;
  publicUrl: () => string;
}

/** Webhook.site's API, at `/token`. */
export class TokenApi {
  readonly #options: TokenApiOptions;
  readonly #gatekeeper: Gatekeeper;
  readonly #tokens: Tokens;
  readonly #routes: TokenRoute[];

  constructor(options: TokenApiOptions) {
    this.#options = options;
    this.#gatekeeper = new Gatekeeper(options);
    this.#tokens = new Tokens({ ...options, gatekeeper: this.#gatekeeper });
    this.#routes = [
      ...tokenRoutes(this.#tokens, options.bins),
      ...requestRoutes(options.reader, options.bins.requests),
    ];
  }

  /** `target` is what follows `/token`. */
  async answer(request: IncomingMessage, target: string): Promise<Reply> {
    const method = request.method === "HEAD" ? "GET" : request.method;
    const [, name, below = ""] = /^\/([^/]+)(.*?)\/?$/.exec(splitTarget(target).path) ?? [];
    if (name === undefined) {
      if (method === "GET") return listTokens(await this.#read(request, target), this.#options);
      if (method !== "POST") throw wrongMethod(["GET", "POST"]);
      return json(toTokenRecord(await this.#tokens.create(await this.#read(request, target))), 201);
    }
    const routes = this.#routes.filter(([, pattern]) => pattern.test(below));
    if (routes.length === 0) throw new ApiError(404, "No such route: Hookwright's docs/capture.md lists them");
    const [, pattern, answer] = routes.find(([taken]) => taken === method) ?? [];
    if (!pattern || !answer) throw wrongMethod(routes.map(([taken]) => taken));

    const call = await this.#read(request, target);
    const bin = await findRecipient(this.#options.bins, this.#options.state, name);
    if (!bin) throw tokenNotFound(name);
    await this.#gatekeeper.admit(bin, call, method === "GET" ? "read" : "change");
    return answer({ ...call, bin, parts: pattern.exec(below)?.slice(1) ?? [] });
  }

  async #read(request: IncomingMessage, target: string): Promise<Call> {
    const hasKey = this.#gatekeeper.hasKey(request);
    const body = await this.#options.bodies.read(request, MAX_API_BODY_BYTES);
    const input = parseInput(body.toString().trim(), request.headers["content-type"]);
    return { request, hasKey, input, parameters: Object.fromEntries(queryPairs(target)) };
  }
}

function wrongMethod(allowed: string[]): ApiError {
  const allow = [...new Set(allowed)].join(", ");
  return new ApiError(405, `This route takes ${allow}`, { allow });
}

/** JSON under any content type, since `curl -d` calls it a form; else a form. */
function parseInput(text: string, contentType: string | undefined): Input {
  // An empty object is `[]` to PHP, and no settings are `null` to many clients.
  if (["", "[]", "null"].includes(text)) return {};
  if (isUrlEncoded(contentType) && !/^[{[]/.test(text)) return Object.fromEntries(new URLSearchParams(text));
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's message quotes the text, which may hold a password.
  }
  if (!isJsonObject(value)) throw new ApiError(400, "The body must be a JSON object, or a URL-encoded form");
  return value;
}
