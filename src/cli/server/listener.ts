import { once } from "node:events";
import { createServer, type RequestListener, type Server, type ServerOptions } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { errorCode, messageOf } from "../../core/problem.js";

const IDLE_SWEEP_MS = 25;
const WILDCARDS: Readonly<Record<string, string>> = { "0.0.0.0": "127.0.0.1", "::": "127.0.0.1" };

const starting: RequestListener = (_request, response) => {
  response.writeHead(503, { "content-type": "application/json", "retry-after": "1" });
  response.end(JSON.stringify({ reason: "Starting", message: "Hookwright is starting. Try again shortly." }));
};

/** A port that is bound before the parts behind it exist, since they need to know its URL. */
export class Listener {
  /** As this machine reaches it. */
  readonly url: string;
  readonly #server: Server;

  private constructor(server: Server, host: string) {
    const reachable = WILDCARDS[host] ?? (isIPv6(host) ? `[${host}]` : host);
    this.url = `http://${reachable}:${(server.address() as AddressInfo).port}`;
    this.#server = server;
  }

  static async bind(address: { host: string; port: number; flag: string }, options: ServerOptions): Promise<Listener> {
    const { host, port, flag } = address;
    const server = createServer(options, starting);
    try {
      await once(server.listen({ host, port, backlog: 4096 }), "listening");
    } catch (error) {
      const taken = errorCode(error) === "EADDRINUSE";
      const cause = taken ? "it is in use" : messageOf(error);
      throw new Error(`Cannot listen on ${host} port ${port}: ${cause}. Choose another with ${flag}.`);
    }
    return new Listener(server, host);
  }

  serve(handler: RequestListener): void {
    this.#server.off("request", starting).on("request", handler);
  }

  /** Takes no new connection, lets requests under way finish, and cuts what is left after `graceMs`. */
  async close(graceMs: number): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    // A busy connection is never idle at the moment of a sweep, so its next answer ends it.
    this.#server.prependListener("request", (_request, response) => response.setHeader("connection", "close"));
    const sweep = setInterval(() => this.#server.closeIdleConnections(), IDLE_SWEEP_MS);
    const deadline = setTimeout(() => this.#server.closeAllConnections(), graceMs);
    await closed;
    clearInterval(sweep);
    clearTimeout(deadline);
  }
}
