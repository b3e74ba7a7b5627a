import { expect } from "vitest";
import { cleanUpLater } from "./cleanup.js";
import { type Handler, type RecordedRequest, serve } from "./http-server.js";

/** An HTTP destination that records what arrives. It answers 200 until `answer` says otherwise. */
export async function startReceiver(options: Parameters<typeof serve>[1] = {}) {
  const requests: RecordedRequest[] = [];
  let reply: number | Handler = 200;
  const server = await serve((request, response) => {
    requests.push(request);
    return typeof reply === "number" ? response.writeHead(reply).end() : reply(request, response);
  }, options);
  cleanUpLater(server.close);
  return {
    ...server,
    requests,
    answer(next: number | Handler) {
      reply = next;
    },
    /** Waits until at least `count` requests have arrived. */
    async received(count: number) {
      await expect.poll(() => requests.length).toBeGreaterThanOrEqual(count);
      return requests;
    },
  };
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;
