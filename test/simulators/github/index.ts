import { createHash } from "node:crypto";
import type { ServerResponse } from "node:http";
import { type RecordedRequest, serve } from "../../support/http-server.js";
import { Faults, ReplyHold } from "../faults.js";
import { Accounts, checkAccess } from "./accounts.js";
import { HOOK_ENDPOINTS } from "./hook-endpoints.js";
import { notFound, Refusal, type Reply } from "./model.js";
import { DEFAULT_LIMITS, RateLimits } from "./rate-limits.js";
import { World } from "./world.js";

export interface GithubOptions {
  clock?: { now(): number };
  /** `/api/v3` for an Enterprise server. */
  basePath?: string;
  limits?: Partial<typeof DEFAULT_LIMITS>;
}

interface LoggedRequest {
  method: string;
  /** Without the base path and the query. */
  path: string;
  /** Such as `PATCH hooks/{hook_id}/config`, for organizations and repositories alike. */
  endpoint: string;
  body: unknown;
  time: number;
  status: number;
  /** Whether one of the simulator's own limits refused it. */
  limited: boolean;
}

interface Fault {
  status: number;
  message?: string;
  headers?: Record<string, string>;
  /** One request if omitted. */
  times?: number;
  /** Any endpoint if omitted. */
  endpoint?: string;
}

const PLACE = /^\/(?:orgs\/([^/]+)|repos\/([^/]+\/[^/]+)|repositories\/(\d+))\/(.+)$/;

/** GitHub's webhook API and its deliveries, on a loopback socket. Every organization and repository exists. */
class GithubSimulator extends World {
  /** The credentials' `baseUrl`. */
  url = "";
  readonly accounts = new Accounts(this.now);
  /** May do anything anywhere. */
  readonly token = this.accounts.addToken();
  readonly requests: LoggedRequest[] = [];
  readonly #options: GithubOptions;
  #server: Awaited<ReturnType<typeof serve>> | undefined;
  #limits = new Map<string, RateLimits>();
  readonly #faults = new Faults<Fault>();
  #renames: { from: string; to: string }[] = [];
  readonly #createHold = new ReplyHold();

  constructor(options: GithubOptions) {
    super(() => (options.clock ?? Date).now());
    this.#options = options;
  }

  /** The keys of a credentials Secret. */
  get credentials() {
    return { token: this.token, baseUrl: this.url };
  }

  /** Requests that could change something, refused ones too. Asking for an App's token is not one. */
  get writes() {
    return this.requests.filter(({ method, path }) => method !== "GET" && !path.startsWith("/app/")).length;
  }

  calls(endpoint: string) {
    return this.requests.filter((request) => request.endpoint === endpoint);
  }

  /** Answers the next requests with this, and does nothing else. Returns what calls the rest off. */
  failNext(fault: Fault) {
    return this.#faults.add(fault);
  }

  /** The next create makes its hook, resolves `created`, and holds its reply until `release`. */
  pauseNextCreate() {
    const { reached, release } = this.#createHold.arm();
    return { created: reached, release };
  }

  /** The old name then redirects. */
  renameRepo(from: string, to: string) {
    for (const hook of this.hooks(from)) hook.place = to;
    this.#renames.push({ from, to });
  }

  async start() {
    this.#server = await serve((request, response) => this.#handle(request, response));
    this.url = this.#server.url + (this.#options.basePath ?? "");
    return this;
  }

  async close() {
    await this.#server?.close();
    await this.idle();
  }

  async #handle(request: RecordedRequest, response: ServerResponse) {
    const raw = request.body.toString();
    const url = new URL(request.url, this.url);
    const path = url.href.startsWith(this.url) ? url.pathname.slice(this.#options.basePath?.length ?? 0) : "";
    const { method } = request;
    const route = (PLACE.exec(path)?.[4] ?? path.slice(1))
      .replace(/^hooks\/[^/]+/, "hooks/{hook_id}")
      .replace(/deliveries\/[^/]+/, "deliveries/{delivery_id}")
      .replace(/installations\/[^/]+/, "installations/{installation_id}");
    const body = raw ? JSON.parse(raw) : {};
    const entry = { method, path, endpoint: `${method} ${route}`, body, time: this.now(), status: 0, limited: false };
    const reply = answering(() => this.#answer(request, url, entry));
    this.requests.push(Object.assign(entry, { status: reply.status }));

    if (entry.endpoint === "POST hooks" && reply.status === 201) await this.#createHold.pass();
    const date = new Date(this.now()).toUTCString();
    response.writeHead(reply.status, { date, "content-type": "application/json; charset=utf-8", ...reply.headers });
    response.end(textOf(reply));
  }

  #answer(request: RecordedRequest, url: URL, entry: LoggedRequest): Reply {
    const fault = this.#faults.take(({ endpoint = entry.endpoint }) => endpoint === entry.endpoint);
    if (fault) throw new Refusal(fault.status, fault.message ?? "Injected failure", { headers: fault.headers });
    if (!request.headers["user-agent"]) throw new Refusal(403, "Request forbidden by administrative rules.");
    const version = request.headers["x-github-api-version"] ?? "2022-11-28";
    if (version !== "2022-11-28" && version !== "2026-03-10") throw new Refusal(400, "Bad Request");

    const token = request.headers.authorization?.replace(/^(token|bearer) /i, "") ?? "";
    if (entry.endpoint === "POST app/installations/{installation_id}/access_tokens") {
      return this.accounts.issueToken(token, entry.path.split("/")[3] ?? "");
    }
    const [, org, repo, repoId, rest = ""] = PLACE.exec(entry.path) ?? [];
    const place = (org ?? repo ?? this.#renames[Number(repoId)]?.to ?? "").toLowerCase();
    const renamed = this.#renames.findIndex(({ from }) => from === place);
    if (renamed >= 0) {
      const headers = { location: `${this.url}/repositories/${renamed}/${rest}${url.search}` };
      throw new Refusal(entry.method === "GET" ? 301 : 307, "Moved Permanently", { headers });
    }
    if (entry.endpoint === "GET installation") return this.accounts.findInstallation(token, place);

    const grant = this.accounts.grantOf(token);
    return this.#metered(grant.account, request, entry, () => {
      const endpoint = HOOK_ENDPOINTS[entry.endpoint];
      if (!endpoint) throw notFound();
      checkAccess(grant, place, entry.method);
      const [, hookId, , deliveryId] = rest.split("/");
      return endpoint({ world: this, grant, place, url, body: entry.body as object, hookId, deliveryId });
    });
  }

  #metered(account: string, request: RecordedRequest, entry: LoggedRequest, answer: () => Reply): Reply {
    const limits = this.#limits.get(account) ?? new RateLimits({ ...DEFAULT_LIMITS, ...this.#options.limits });
    this.#limits.set(account, limits);
    entry.limited = true;
    const reply = answering(() => {
      limits.admit(entry.endpoint, this.now());
      entry.limited = false;
      return answer();
    });
    if (entry.method !== "GET" || reply.status !== 200) return withHeaders(reply, limits.headers());
    const etag = `W/"${createHash("sha1").update(textOf(reply)).digest("hex")}"`;
    if (request.headers["if-none-match"] !== etag) return withHeaders(reply, { ...limits.headers(), etag });
    limits.refund();
    return { status: 304, headers: { ...limits.headers(), etag } };
  }
}

const withHeaders = (reply: Reply, headers: Reply["headers"]) => ({
  ...reply,
  headers: { ...headers, ...reply.headers },
});

const textOf = ({ body = "" }: Reply) => (typeof body === "string" ? body : JSON.stringify(body));

function answering(answer: () => Reply): Reply {
  try {
    return answer();
  } catch (error) {
    if (error instanceof Refusal) return error.reply;
    throw error;
  }
}

export const startGithub = (options: GithubOptions = {}) => new GithubSimulator(options).start();
