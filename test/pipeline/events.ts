import { Webhook } from "standardwebhooks";
import type { ReceivedEvent } from "../../src/core/event.js";

export const whsec = (seed: string) => `whsec_${Buffer.from(seed.padEnd(24, "-")).toString("base64")}`;

export function eventWith(body: unknown, overrides: Partial<ReceivedEvent> = {}): ReceivedEvent {
  return {
    id: "evt_1",
    source: "Webhook/default/in",
    provider: "generic",
    type: "order.created",
    method: "POST",
    receivedAt: Date.parse("2026-03-01T12:00:00Z"),
    headers: { "content-type": "application/json" },
    query: {},
    body: Buffer.from(typeof body === "string" ? body : JSON.stringify(body)),
    ...overrides,
  };
}

/** Headers made by the reference library of Standard Webhooks. */
export function standardHeaders(secret: string, id: string, body: string | Buffer, time = new Date()) {
  return {
    "webhook-id": id,
    "webhook-timestamp": String(Math.floor(time.getTime() / 1000)),
    "webhook-signature": new Webhook(secret).sign(id, time, body),
  };
}
