import { type Dispatcher, request } from "undici";
import { readReply } from "../../read-reply.js";
import { LARGEST_REPLY_MIB, MOST_REDIRECTS, REQUEST_TIMEOUT_MS } from "./limits.js";

interface Outgoing {
  method: string;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

const REDIRECTS = new Set([301, 302, 307, 308]);

/** Octokit's `fetch`: through the egress guard, bounded in time and size, and redirected within one host only. */
export async function transmit(dispatcher: Dispatcher, url: string, outgoing: Outgoing): Promise<Response> {
  const { method, headers, body, signal } = outgoing;
  signal.throwIfAborted();
  const call = new AbortController();
  const stop = (): void => call.abort(new Error("Hookwright is stopping"));
  const timer = setTimeout(
    () => call.abort(new Error(`no answer in ${REQUEST_TIMEOUT_MS / 1000}s`)),
    REQUEST_TIMEOUT_MS,
  );
  signal.addEventListener("abort", stop);
  try {
    let target = new URL(url);
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      // A renamed repository answers 301, after which `fetch` would turn a POST into a GET.
      const reply = await request(target, { method, headers, body, dispatcher, signal: call.signal });
      const response = await buffered(reply);
      if (!REDIRECTS.has(response.status)) return response;
      const next = new URL(response.headers.get("location") ?? "", target);
      if (next.origin !== target.origin) throw new Error("it redirects to another host, which gets no credential");
      target = next;
    }
    throw new Error(`it redirects more than ${MOST_REDIRECTS} times`);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
  }
}

async function buffered({ statusCode, headers, body }: Dispatcher.ResponseData): Promise<Response> {
  const bytes = await readReply(body, LARGEST_REPLY_MIB);
  const pairs = Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Response(bytes.length > 0 ? bytes : null, { status: statusCode, headers: pairs });
}
