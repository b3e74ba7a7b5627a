import { createHmac } from "node:crypto";
import { formatDuration } from "../../core/duration.js";
import type { HttpMessage } from "../../core/event.js";
import { secureEquals } from "../../core/secure-compare.js";
import type { Rejection } from "../receiver.js";
import type { Scheme } from "./scheme.js";

const PREFIX = "whsec_";
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}(?:==)?|[A-Za-z0-9+/]{3}=?|[A-Za-z0-9+/]{4})$/;
const TOLERANCE_MS = 5 * 60_000;

export const standardWebhooks: Scheme = {
  needsSecret: true,
  verify,
  sign({ id, time, body, secrets }) {
    const timestamp = String(Math.floor(time / 1000));
    const signatures = secrets.flatMap(keysOf).map((key) => signatureOf(key, `${id}.${timestamp}.`, body));
    return { "webhook-id": id, "webhook-timestamp": timestamp, "webhook-signature": signatures.join(" ") };
  },
};

/** Senders built on Svix use the same scheme under its own header names. */
export function standardHeader({ headers }: HttpMessage, part: "id" | "timestamp" | "signature"): string | undefined {
  return headers[`webhook-${part}`] || headers[`svix-${part}`] || undefined;
}

/**
 * `whsec_<base64>` is those bytes. Libraries disagree about any other secret: some decode it, and some take the text.
 * So where both readings exist, both are keys.
 */
function keysOf(secret: string): Buffer[] {
  const prefixed = secret.startsWith(PREFIX);
  const encoded = prefixed ? secret.slice(PREFIX.length) : secret;
  if (!BASE64.test(encoded)) return [Buffer.from(secret)];
  return prefixed ? [Buffer.from(encoded, "base64")] : [Buffer.from(encoded, "base64"), Buffer.from(secret)];
}

function signatureOf(key: Buffer, head: string, body: Buffer): string {
  return `v1,${createHmac("sha256", key).update(head, "latin1").update(body).digest("base64")}`;
}

function verify(request: HttpMessage, secrets: readonly string[], now: number): Rejection | undefined {
  const id = standardHeader(request, "id");
  const timestamp = standardHeader(request, "timestamp");
  const given = standardHeader(request, "signature")?.split(/,? +/);
  if (!id || !timestamp || !given) {
    const message =
      "Send webhook-id, webhook-timestamp and webhook-signature, as in Standard Webhooks, or set the Webhook's verify to the sender's scheme.";
    return { reason: "MissingSignature", message };
  }
  if (!/^\d{1,11}$/.test(timestamp))
    return { reason: "StaleTimestamp", message: "webhook-timestamp must be whole seconds since 1970." };
  const aheadMs = Number(timestamp) * 1000 - now;
  if (Math.abs(aheadMs) > TOLERANCE_MS) {
    const offset = `${formatDuration(Math.abs(aheadMs))} ${aheadMs > 0 ? "ahead" : "old"}`;
    return {
      reason: "StaleTimestamp",
      message: `webhook-timestamp is ${offset}, and ${formatDuration(TOLERANCE_MS)} is allowed. Check both clocks.`,
    };
  }
  for (const key of secrets.flatMap(keysOf)) {
    const expected = signatureOf(key, `${id}.${timestamp}.`, request.body);
    if (given.some((signature) => secureEquals(signature, expected))) return undefined;
  }
  const message = "webhook-signature does not match the body. Check that the sender has this Webhook's secret.";
  return { reason: "BadSignature", message };
}
