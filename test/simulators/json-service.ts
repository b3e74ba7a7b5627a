import { request as httpRequest } from "node:http";
import { cleanUpLater } from "../support/cleanup.js";
import { type RecordedRequest, sendJson, serve } from "../support/http-server.js";

export interface Reply {
  status: number;
  body: unknown;
  headers?: Record<string, string>;
}

/** What the Hugging Face and Zammad simulators share: a socket, a request log, and faults on demand. */
export abstract class JsonService {
  url = "";
  readonly requests: { method: string; path: string; status: number }[] = [];
  #faults: (Reply & { times: number })[] = [];
  #hold: (() => Promise<void>) | undefined;

  protected abstract answer(request: RecordedRequest): Reply;
  protected abstract readonly createPath: string;

  async start() {
    const server = await serve(async (request, response) => {
      const fault = this.#faults.find(({ times }) => times > 0);
      if (fault) fault.times -= 1;
      const { status, body, headers } = fault ?? this.answer(request);
      this.requests.push({ method: request.method, path: request.path, status });
      if (request.method === "POST" && request.path === this.createPath && status < 300) await this.#hold?.();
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
  failNext(fault: Partial<Reply> & { status: number; times?: number }) {
    const entry = { times: 1, body: "<html>Something went wrong</html>", ...fault };
    this.#faults.push(entry);
    return () => {
      entry.times = 0;
    };
  }

  /** The next create takes effect, and its reply never comes. Resolves when it has taken effect. */
  swallowNextCreate() {
    return new Promise<void>((reached) => {
      this.#hold = () => {
        this.#hold = undefined;
        reached();
        return new Promise(() => {});
      };
    });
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
