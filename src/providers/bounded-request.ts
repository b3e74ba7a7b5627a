import { type Dispatcher, request } from "undici";
import { readAtMost } from "../core/read-at-most.js";

const TIMEOUT_MS = 20_000;
const LARGEST_REPLY_MIB = 8;

export interface BoundedRequest extends Pick<Dispatcher.RequestOptions, "method" | "headers" | "body"> {
  dispatcher: Dispatcher;
  signal: AbortSignal;
  largestMib?: number;
}

export interface WholeReply {
  status: number;
  headers: Dispatcher.ResponseData["headers"];
  bytes: Buffer;
}

/** One call to a provider. A base URL is a tenant's to choose, so the reply is bounded in time and in size. */
export async function boundedRequest(url: string | URL, options: BoundedRequest): Promise<WholeReply> {
  const { method, headers, body, dispatcher, signal, largestMib = LARGEST_REPLY_MIB } = options;
  signal.throwIfAborted();
  // Not AbortSignal.any: on Node 20 it leaks an entry on the long-lived signal for each call.
  const call = new AbortController();
  const stop = (): void => call.abort(signal.reason);
  const timer = setTimeout(() => call.abort(new Error(`no answer in ${TIMEOUT_MS / 1000}s`)), TIMEOUT_MS);
  signal.addEventListener("abort", stop);
  try {
    const reply = await request(url, { method, headers, body, dispatcher, signal: call.signal });
    const bytes = await readAtMost(reply.body, largestMib * 2 ** 20);
    if (!bytes) throw new Error(`the reply is larger than ${largestMib} MiB`);
    return { status: reply.statusCode, headers: reply.headers, bytes };
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
  }
}

/** For a client library that expects `fetch`. */
export function asResponse({ status, headers, bytes }: WholeReply): Response {
  const pairs = Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Response(bytes.length > 0 ? bytes : null, { status, headers: pairs });
}
