import { expect } from "vitest";
import { type Hookwright, startHookwright } from "../support/hookwright.js";
import type { RecordedRequest } from "../support/http-server.js";
import { subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { TestClock } from "../support/test-clock.js";

export const HOUR = 3_600_000;

export const source = (spec = {}) => webhook("in", { generic: { verify: "none", eventId: "body.id" }, ...spec });

export const route = (name: string, url: string, spec: object = {}, http: object = {}) =>
  subscription(name, { sources: [{ webhook: "in" }], destination: { http: { url, ...http } }, ...spec });

export const bodyOf = (request: RecordedRequest) => JSON.parse(request.body.toString());

export async function post(server: Hookwright, body: object) {
  const response = await fetch(server.hookUrl("in"), {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ id: crypto.randomUUID(), ...body }),
  });
  return { status: response.status, ...((await response.json()) as { id?: string }) };
}

/** One after another, with `n` counting from `from`. */
export async function postMany(
  server: Hookwright,
  count: number,
  { from = 0, ...fields }: Record<string, unknown> & { from?: number } = {},
) {
  for (let n = from; n < from + count; n++) expect((await post(server, { n, ...fields })).status).toBe(202);
}

interface Listed {
  id: string;
  state: string;
  attempts: number;
  cause: string | null;
  next_attempt_at: string | null;
}

/** Oldest first. */
export async function deliveriesOf(server: Hookwright, name = "out"): Promise<Listed[]> {
  return (await server.json(`${server.path("Subscription", name)}/deliveries?per_page=100`)).reverse();
}

/** A server with the Webhook `in` and the Subscription `out`, its receiver, and its clock. */
export async function startRelay(flags: string[], spec: object = {}) {
  const [clock, receiver] = [new TestClock(), await startReceiver()];
  const manifests = (changes: object) => [source(), route("out", receiver.url, { ...spec, ...changes })];
  const server = await startHookwright({ manifests: manifests({}), flags, clock });
  await server.ready("Subscription", "out");
  const deliveries = () => deliveriesOf(server);
  return {
    server,
    receiver,
    clock,
    deliveries,
    arrived: () => receiver.requests.map((request) => bodyOf(request).n),
    change: (changes: object) => server.update("Subscription", "out", manifests(changes)),
    count: async (state: string) => (await deliveries()).filter((delivery) => delivery.state === state).length,
    /** Moves the clock a step at a time until `read` gives what is expected. */
    ticking: <Value>(stepMs: number, read: () => Value) =>
      expect.poll(() => {
        clock.advance(stepMs);
        return read();
      }),
  };
}
