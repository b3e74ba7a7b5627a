import { messageOf } from "../../core/problem.js";
import { MASK } from "../../core/redact.js";
import { printable, truncate } from "../../core/text.js";
import type { Attempt } from "../../store/deliveries.js";
import type { SendOutcome } from "./destination.js";
import { MAX_RECORDED_BODY_BYTES, MAX_RECORDED_HEADER_LENGTH, MAX_RECORDED_HEADERS } from "./limits.js";
import type { SecretMask } from "./secret-mask.js";

const SECRET_HEADER = /authorization|cookie|secret|token|passw|credential|api-?key|access-?key|^x-auth/i;
// Masking reads a little past the cut, so that a secret which straddles it is still recognised.
const OVERLAP = 64;
const MAX_MESSAGE_LENGTH = 500;

/** Whether a header of this name usually holds a credential. */
export function isSecretHeader(name: string): boolean {
  return SECRET_HEADER.test(name);
}

export function recordHeaders(headers: Record<string, string>, mask: SecretMask): Record<string, string> {
  const recorded: Record<string, string> = {};
  for (const name of Object.keys(headers).slice(0, MAX_RECORDED_HEADERS)) {
    const value = isSecretHeader(name) ? MASK : mask(headers[name] ?? "").slice(0, MAX_RECORDED_HEADER_LENGTH);
    recorded[mask(name)] = value;
  }
  return recorded;
}

export function recordBody(body: Buffer, mask: SecretMask): { body: string; truncated?: boolean } {
  if (body.length <= MAX_RECORDED_BODY_BYTES) return { body: mask(body.toString()) };
  const masked = mask(body.toString("utf8", 0, MAX_RECORDED_BODY_BYTES + OVERLAP));
  const kept = Buffer.from(masked).subarray(0, -OVERLAP).subarray(0, MAX_RECORDED_BODY_BYTES);
  return { body: kept.toString().replace(/\ufffd$/, ""), truncated: true };
}

/** The outcome for an event from which no request could be built. */
export function renderFailure(error: unknown, startedAt: number): SendOutcome {
  const message = printable(truncate(messageOf(error), MAX_MESSAGE_LENGTH));
  const attempt: Attempt = { startedAt, durationMs: 0, failure: { cause: "render", message } };
  return { result: "failed", attempt };
}
