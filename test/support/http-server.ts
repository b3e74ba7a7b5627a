import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { type AddressInfo, createServer as createTcpServer } from "node:net";
import { buffer } from "node:stream/consumers";

export interface RecordedRequest {
  method: string;
  /** The path with its query. */
  url: string;
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  rawHeaders: string[];
  body: Buffer;
}

export type Handler = (request: RecordedRequest, response: ServerResponse) => unknown;

/** A server on loopback whose handler gets each request with its whole body. */
export async function serve(handler: Handler, options: { port?: number; tls?: { key: string; cert: string } } = {}) {
  const server = options.tls ? createTlsServer(options.tls) : createServer();
  server.keepAliveTimeout = 120_000;
  server.on("request", async (incoming, response) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const { method = "GET", url = "/", headers, rawHeaders } = incoming;
    const { pathname, searchParams } = new URL(`http://127.0.0.1${url}`);
    await handler({ method, url, path: pathname, query: searchParams, headers, rawHeaders, body }, response);
  });
  await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const close = async () => {
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await closed;
  };
  return { port, url: `${options.tls ? "https" : "http"}://127.0.0.1:${port}`, close };
}

export function sendJson(
  response: ServerResponse,
  status: number,
  body: unknown,
  headers: Record<string, string> = {},
) {
  response.writeHead(status, { "content-type": "application/json; charset=utf-8", ...headers });
  response.end(JSON.stringify(body));
}

/** A port below the range that the system hands out, so that it is still free after its server restarts. */
export async function freePort(): Promise<number> {
  const port = randomInt(10_000, 32_000);
  const probe = createTcpServer().listen(port, "127.0.0.1");
  try {
    await once(probe, "listening");
  } catch {
    return freePort();
  }
  await new Promise((resolve) => probe.close(resolve));
  return port;
}
