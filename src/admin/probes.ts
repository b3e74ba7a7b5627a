import type { IncomingMessage, ServerResponse } from "node:http";
import { messageOf } from "../core/problem.js";
import type { AdminContext } from "./context.js";

const PLAIN_TEXT = "text/plain; charset=utf-8";
const PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

/** Answers `/healthz`, `/readyz` and `/metrics`, which need no key. The result says whether the request was one. */
export function createProbes(context: AdminContext): (request: IncomingMessage, response: ServerResponse) => boolean {
  const { engine, origin, metrics, logger } = context;

  // The store is left out on purpose. Its outage hits every replica at once, and a Service with no endpoints refuses
  // connections, where a ready replica tells senders to come back and can still show what is wrong.
  const notReady = (): string | undefined => {
    if (context.isDraining()) return "shutting down";
    return origin.loaded ? undefined : "resources are not loaded yet";
  };

  const scrape = async (response: ServerResponse): Promise<void> => {
    try {
      const text = await metrics.render({ leader: context.isLeader(), originProblems: origin.problems.length });
      reply(response, 200, text, PROMETHEUS_TEXT);
    } catch (error) {
      logger.error("cannot gather metrics", { error: messageOf(error) });
      reply(response, 500, "metrics could not be gathered\n");
    }
  };

  return (request, response) => {
    if (request.method !== "GET" && request.method !== "HEAD") return false;
    const path = request.url?.split("?", 1)[0];
    if (path === "/healthz") report(response, engine.stuck());
    else if (path === "/readyz") report(response, notReady());
    else if (path === "/metrics") void scrape(response);
    else return false;
    return true;
  };
}

function report(response: ServerResponse, fault: string | undefined): void {
  reply(response, fault === undefined ? 200 : 503, `${fault ?? "ok"}\n`);
}

function reply(response: ServerResponse, status: number, text: string, type = PLAIN_TEXT): void {
  response.writeHead(status, { "content-type": type, "cache-control": "no-store" }).end(text);
}
