import http, { type IncomingMessage } from "node:http";
import https, { type RequestOptions } from "node:https";
import type { Clock } from "../../core/clock.js";
import { USER_AGENT } from "../../core/version.js";
import type { ClusterAccess } from "./cluster-access.js";
import { CONNECTIONS, CREDENTIALS_MS, IDLE_CONNECTION_MS, REQUEST_TIMEOUT_MS } from "./limits.js";

export interface RawRequest {
  method: string;
  path: string;
  headers: Record<string, string>;
  body?: string | undefined;
  /** Makes it a watch: on a connection of its own, with no timeout but this. */
  watchSignal?: AbortSignal;
}

/** Authenticated HTTP to the API server, over connections that are kept alive. */
export class ApiTransport {
  readonly #access: ClusterAccess;
  readonly #clock: Clock;
  readonly #protocol: typeof http | typeof https;
  readonly #agent: http.Agent;
  readonly #open = new Set<http.ClientRequest>();
  #credentials: { options: Promise<RequestOptions>; until: number } | undefined;
  #closed = false;

  constructor(access: ClusterAccess, clock: Clock) {
    this.#access = access;
    this.#clock = clock;
    this.#protocol = access.server.protocol === "http:" ? http : https;
    this.#agent = new this.#protocol.Agent({ keepAlive: true, maxSockets: CONNECTIONS, timeout: IDLE_CONNECTION_MS });
  }

  get host(): string {
    return this.#access.server.host;
  }

  /** Sends once more after a 401, with the credentials read anew: tokens rotate. */
  async send(request: RawRequest): Promise<IncomingMessage> {
    const used = this.#currentCredentials(false);
    const response = await this.#sendWith(await used, request);
    if (response.statusCode !== 401) return response;
    response.resume();
    return this.#sendWith(await this.#currentCredentials(this.#credentials?.options === used), request);
  }

  close(): void {
    this.#closed = true;
    for (const request of this.#open) request.destroy(new Error("Hookwright is stopping"));
    this.#agent.destroy();
  }

  #currentCredentials(rejected: boolean): Promise<RequestOptions> {
    if (rejected || !this.#credentials || this.#credentials.until <= this.#clock.now()) {
      const credentials = { options: this.#access.credentials(rejected), until: this.#clock.now() + CREDENTIALS_MS };
      credentials.options.catch(() => {
        credentials.until = 0;
      });
      this.#credentials = credentials;
    }
    return this.#credentials.options;
  }

  #sendWith(credentials: RequestOptions, request: RawRequest): Promise<IncomingMessage> {
    if (this.#closed) return Promise.reject(new Error("Hookwright is stopping"));
    const { server } = this.#access;
    const { method, path, headers, body, watchSignal } = request;
    return new Promise((resolve, reject) => {
      const outgoing = this.#protocol.request(server, {
        agent: watchSignal ? false : this.#agent,
        ...credentials,
        ...(watchSignal ? { signal: watchSignal } : { timeout: REQUEST_TIMEOUT_MS }),
        method,
        // A server behind a gateway has a path of its own.
        path: server.pathname.replace(/\/$/, "") + path,
        headers: { ...credentials.headers, ...headers, "user-agent": USER_AGENT },
      });
      let answered = false;
      this.#open.add(outgoing);
      outgoing.on("close", () => this.#open.delete(outgoing));
      outgoing.on("response", (response) => {
        answered = true;
        resolve(response);
      });
      outgoing.on("timeout", () => {
        if (!watchSignal) outgoing.destroy(new Error(`no answer within ${REQUEST_TIMEOUT_MS / 1000}s`));
      });
      outgoing.on("error", (error: NodeJS.ErrnoException) => {
        // The server may close an idle connection just as it is reused. Each of our writes is safe to repeat.
        if (!answered && outgoing.reusedSocket && error.code === "ECONNRESET")
          resolve(this.#sendWith(credentials, request));
        else reject(error);
      });
      outgoing.end(body);
    });
  }
}
