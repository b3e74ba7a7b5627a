import { request as httpRequest } from "node:http";
import { cleanUpLater } from "../support/cleanup.js";
import { type RecordedRequest, sendJson, serve } from "../support/http-server.js";
import { Faults, ReplyHold } from "./faults.js";

export interface Reply {
  status: number;
  body: unknown;
  headers?: Record<string, string>;
}

/** What the Hugging Face and Zammad simulators share: a socket, a request log, and faults on demand. */
export abstract class JsonService {
  url = "";
  readonly requests: { method: string; path: string; status: number }[] = [];
  readonly #faults = new Faults<Reply & { times?: number; method?: string }>();
  readonly #createHold = new ReplyHold();

  protected abstract answer(request: RecordedRequest): Reply;
  protected abstract readonly createPath: string;

  async start() {
    const server = await serve(async (request, response) => {
      const fault = this.#faults.take(({ method = request.method }) => method === request.method);
      const { status, body, headers } = fault ?? this.answer(request);
      this.requests.push({ method: request.method, path: request.path, status });
      if (request.method === "POST" && request.path === this.createPath && status < 300) await this.#createHold.pass();
      if (typeof body === "string") response.writeHead(status, { "content-type": "text/html", ...headers }).end(body);
      else sendJson(response, status, body, headers);
    });
    cleanUpLater(server.close);
    this.url = server.url;
    return this;
  }

  /** Requests that could change something, refused ones too. */
  get writes() {
    return this.requests.filter(({ method }) => method !== "GET").length;
  }

  /** Returns what lifts the fault. */
  failNext(fault: Partial<Reply> & { status: number; times?: number; method?: string }) {
    return this.#faults.add({ body: "<html>Something went wrong</html>", ...fault });
  }

  /** The next create takes effect, and its reply never comes. Resolves when it has taken effect. */
  swallowNextCreate() {
    return this.#createHold.arm().reached;
  }
}

/** Posts with node:http, which unlike fetch sends a header's bytes as they are. Gives the status. */
export function postToLoopback(url: string, headers: Record<string, string>, body: string) {
  if (new URL(url).hostname !== "127.0.0.1") throw new Error(`a simulator delivers to loopback only, not to ${url}`);
  return new Promise<number>((resolve, reject) => {
    httpRequest(url, { method: "POST", headers, agent: false }, (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end(Buffer.from(body));
  });
}
