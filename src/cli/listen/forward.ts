import { once } from "node:events";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import type { StreamedRequest } from "../../admin/routes/stream-feeds.js";
import { isEndToEnd } from "../../capture/end-to-end.js";
import { splitTarget } from "../../capture/pairs.js";
import { type Failure, failureOf } from "../../delivery/destinations/failure-cause.js";

export interface Forwarded {
  statusCode?: number;
  failure?: Failure;
  durationMs: number;
}

/** Sends a request on with its method, bytes and headers. Only what belongs to the connection is new. */
export async function forward(request: StreamedRequest, base: URL, timeoutMs: number): Promise<Forwarded> {
  const started = performance.now();
  const elapsed = (): number => Math.round(performance.now() - started);
  const signal = AbortSignal.timeout(timeoutMs);
  const { method } = request;
  const body = Buffer.from(request.body, "base64");
  const framed = body.length > 0 || (method !== "GET" && method !== "HEAD");
  // As a flat list, headers keep their order, their case and their repeats.
  const headers = [
    ["Host", base.host],
    ...request.headers.filter(([name]) => isEndToEnd(name)),
    framed ? ["Content-Length", String(body.length)] : [],
  ].flat();
  try {
    const send = base.protocol === "https:" ? httpsRequest : httpRequest;
    const outgoing = send(base, { method, path: pathBelow(base, request.target), headers, signal, agent: false });
    // An error after the answer has begun is of no interest, and must not go unhandled.
    outgoing.on("error", () => {}).end(body);
    const [response] = (await once(outgoing, "response")) as [IncomingMessage];
    response.on("error", () => {}).resume();
    return { statusCode: response.statusCode, durationMs: elapsed() };
  } catch (error) {
    const failure: Failure = signal.aborted
      ? { cause: "timeout", message: "No answer came in time." }
      : failureOf(error);
    return { failure, durationMs: elapsed() };
  }
}

/** A sender must not reach above the path that was given, so the dots of a `..` segment are spelled out. */
function pathBelow(base: URL, target: string): string {
  const { path, query } = splitTarget(target);
  const confined = path.replace(/(?<=[/\\]|%2f|%5c)(?:\.|%2e){2}(?=[/\\;]|%2f|%5c|$)/gi, "%252e%252e");
  const search = [base.search.slice(1), query].filter((part) => part !== "").join("&");
  return (path === "" ? base.pathname : base.pathname.replace(/\/$/, "") + confined) + (search && `?${search}`);
}
