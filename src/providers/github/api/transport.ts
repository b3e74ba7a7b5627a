import type { Dispatcher } from "undici";
import { asResponse, type BoundedRequest, boundedRequest } from "../../bounded-request.js";
import { LARGEST_REPLY_MIB, MOST_REDIRECTS } from "./limits.js";

const REDIRECTS = new Set([301, 302, 307, 308]);

/** Octokit's `fetch`: through the egress guard, and redirected within one host only. */
export async function transmit(
  dispatcher: Dispatcher,
  url: string,
  outgoing: Omit<BoundedRequest, "dispatcher">,
): Promise<Response> {
  let target = new URL(url);
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    // A renamed repository answers 301, after which `fetch` would turn a POST into a GET.
    const reply = await boundedRequest(target, { ...outgoing, dispatcher, largestMib: LARGEST_REPLY_MIB });
    if (!REDIRECTS.has(reply.status)) return asResponse(reply);
    const next = new URL(String(reply.headers.location ?? ""), target);
    if (next.origin !== target.origin) throw new Error("it redirects to another host, which gets no credential");
    target = next;
  }
  throw new Error(`it redirects more than ${MOST_REDIRECTS} times`);
}
