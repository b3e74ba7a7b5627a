import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import { type RecordedRequest, serve } from "../../support/http-server.js";
import { Faults, ReplyHold } from "../faults.js";
import { type Call, type Endpoints, readBody } from "./call.js";
import { ApiError } from "./errors.js";
import { MESSAGE_ENDPOINTS } from "./message-endpoints.js";
import { type Limited, RateLimits, tooManyRequests } from "./rate-limits.js";
import { SERVICE_ENDPOINTS } from "./service-endpoints.js";
import { WEBHOOK_ENDPOINTS } from "./webhook-endpoints.js";
import { World } from "./world.js";

const ENDPOINTS: Endpoints = { ...WEBHOOK_ENDPOINTS, ...MESSAGE_ENDPOINTS, ...SERVICE_ENDPOINTS };
const ROUTES = Object.keys(ENDPOINTS).map((endpoint) => ({
  endpoint,
  pattern: new RegExp(`^${endpoint.replace(/\{(\w+)\}/g, "(?<$1>[^/]+)")}$`),
}));
const CREATE = "POST /channels/{id}/webhooks";

export interface DiscordOptions {
  clock?: { now(): number };
  rateLimits?: boolean;
}

interface LoggedRequest {
  method: string;
  /** Below the base URL and the version. */
  path: string;
  /** Such as `PATCH /webhooks/{id}/{token}`. */
  endpoint?: string;
  version: number;
  time?: number;
  query: Record<string, string>;
  headers: IncomingHttpHeaders;
  body?: Call["body"];
  status?: number;
}

interface Fault {
  status: number;
  times?: number;
  method?: string;
  /** For a 429, in seconds. */
  retryAfter?: number;
  scope?: Limited["scope"];
  /** Answers as Cloudflare does: in HTML, with none of Discord's headers. */
  html?: boolean;
}

interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: unknown;
}

/** Discord's webhook API, on a loopback socket. */
class DiscordSimulator extends World {
  readonly requests: LoggedRequest[] = [];
  close: () => Promise<void>;
  readonly #clock: { now(): number };
  readonly #limits: RateLimits | undefined;
  readonly #faults = new Faults<Fault>();
  readonly #createHold = new ReplyHold();

  constructor({ clock = Date, rateLimits = true }: DiscordOptions) {
    super();
    this.#clock = clock;
    this.#limits = rateLimits ? new RateLimits() : undefined;
  }

  async listen() {
    const server = await serve((request, response) => this.#handle(request, response));
    this.baseUrl = `${server.url}/api`;
    this.close = server.close;
    return this;
  }

  /** The keys of a credentials Secret. */
  get credentials() {
    return { botToken: this.botToken, baseUrl: this.baseUrl };
  }

  /** Requests to create, change or delete a webhook, whatever came of them. */
  get writes() {
    return this.requests.filter(({ method, endpoint }) => method !== "GET" && endpoint in WEBHOOK_ENDPOINTS).length;
  }

  /** Returns a function that lifts the fault. */
  failNext(fault: Fault) {
    return this.#faults.add(fault);
  }

  /** The next create takes effect, and its reply waits for `release`. */
  holdNextCreate() {
    return this.#createHold.arm();
  }

  async #handle(request: RecordedRequest, response: ServerResponse) {
    const { method, headers, body: bytes } = request;
    const [, version = "6", path = ""] = /^\/api(?:\/v(\d+))?(\/.*)$/.exec(request.path) ?? [];
    const route = ROUTES.find(({ pattern }) => pattern.test(`${method} ${path}`));
    const query = Object.fromEntries(request.query);
    const entry: LoggedRequest = { method, path, endpoint: route?.endpoint, version: Number(version), query, headers };
    const reply =
      this.#fault(entry) ?? (await this.#answer(entry, route?.pattern.exec(`${method} ${path}`).groups, bytes));
    this.requests.push({ ...entry, status: reply.status, time: this.#clock.now() });
    if (entry.endpoint === CREATE && reply.status === 200) await this.#createHold.pass();
    const isText = typeof reply.body === "string";
    const type = reply.body === undefined ? {} : { "content-type": isText ? "text/html" : "application/json" };
    response
      .writeHead(reply.status, { ...type, ...reply.headers })
      .end(isText ? reply.body : JSON.stringify(reply.body));
  }

  #fault({ method, version }: LoggedRequest): Reply | undefined {
    const fault = this.#faults.take((candidate) => (candidate.method ?? method) === method);
    if (!fault) return undefined;
    const { status, html, retryAfter = 1, scope = "user" } = fault;
    if (html) return { status, body: "<html><title>Access denied</title></html>" };
    if (status === 429) return tooManyRequests({ retryAfterMs: retryAfter * 1000, scope }, version);
    return { status, body: { message: `${status}: Error`, code: 0 } };
  }

  async #answer(entry: LoggedRequest, params: Call["params"] | undefined, bytes: Buffer): Promise<Reply> {
    const { method, endpoint, headers, version } = entry;
    const now = this.#clock.now();
    let announced = {};
    try {
      if (!params) throw new ApiError(404, 0, "404: Not Found");
      const caller = this.#authenticate(headers, params);
      const bucket = this.#limits?.route(endpoint, params.id, now);
      announced = bucket?.headers;
      const posts = method === "POST" && caller.webhook;
      const limited = bucket?.limited ?? (posts && this.#limits?.channel(caller.webhook.channelId, now));
      if (limited) {
        const refusal = tooManyRequests(limited, version);
        return { ...refusal, headers: { ...announced, ...refusal.headers } };
      }
      const hasBody = method === "POST" || method === "PATCH";
      const { body, files } = hasBody ? await readBody(bytes, headers["content-type"]) : { body: {}, files: [] };
      entry.body = body;
      const query = new URLSearchParams(entry.query);
      const result = ENDPOINTS[endpoint]({ world: this, now, method, params, query, headers, body, files, ...caller });
      return { status: result === undefined ? 204 : 200, headers: announced, body: result };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return { status: error.status, headers: announced, body: error.body(version) };
    }
  }

  #authenticate(headers: IncomingHttpHeaders, { id, token }: Call["params"]): Pick<Call, "bot" | "webhook"> {
    if (!/^DiscordBot \(.+, .+\)/.test(headers["user-agent"] ?? ""))
      throw new ApiError(403, 40333, "internal network error");
    if (token) {
      const webhook = this.webhook(id);
      if (webhook.token !== token) throw new ApiError(401, 50027, "Invalid Webhook Token");
      return { webhook };
    }
    const bot = this.bots.find((known) => headers.authorization === `Bot ${known.token}`);
    if (!bot) throw new ApiError(401, 0, "401: Unauthorized");
    return { bot };
  }
}

export function startDiscord(options: DiscordOptions = {}) {
  return new DiscordSimulator(options).listen();
}
