import type { Clock } from "../core/clock.js";
import { messageOf, Problem } from "../core/problem.js";
import { redactUrls } from "../core/redact.js";
import { sha256 } from "../core/secure-compare.js";
import { recordBody, recordHeaders, renderFailure } from "../delivery/destinations/attempt-record.js";
import type { Destination, OutgoingDelivery, Preview, SendOutcome } from "../delivery/destinations/destination.js";
import { keyOf, type ResourceKey } from "../resources/resource.js";
import type { Bins } from "../store/bins/bins.js";
import type { Attempt } from "../store/deliveries.js";
import { trailOf } from "./capture-event.js";
import type { KeyMask } from "./key-mask.js";
import { captureDestinationPreview, compileBinRequest } from "./preview.js";
import type { Recorder } from "./recorder.js";

const TIMEOUT_MS = 30_000;
/** The CaptureToken exists, and the leader has yet to make its bin. */
const NOT_YET: SendOutcome = { result: "throttled", retryAfterMs: 1000 };

interface CaptureDestinationOptions {
  bins: Bins;
  recorder: Recorder;
  mask: KeyMask;
  clock: Clock;
}

/** Writes deliveries straight into a bin. Its reply and its delay play no part: stored is delivered. */
export function createCaptureDestination(options: CaptureDestinationOptions): Destination {
  return {
    preview: captureDestinationPreview,
    async open({ subscription, references }) {
      const name = subscription.spec.destination.captureToken?.name ?? "";
      const token = references.resource("CaptureToken", name);
      if (!token) {
        const message = `There is no CaptureToken "${name}" in this namespace. Create it, or correct destination.captureToken.name.`;
        throw new Problem("DestinationNotFound", message);
      }
      const build = compileBinRequest(subscription);
      const key = keyOf(token);
      return {
        identity: sha256(key),
        timeoutMs: TIMEOUT_MS,
        async send(delivery) {
          let request: Preview;
          try {
            request = build(delivery.event);
          } catch (error) {
            return renderFailure(error, options.clock.now());
          }
          return store(key, request, delivery, options);
        },
      };
    },
  };
}

async function store(
  token: ResourceKey,
  { method, target, body, ...built }: Preview,
  { id, event }: OutgoingDelivery,
  { bins, recorder, mask, clock }: CaptureDestinationOptions,
): Promise<SendOutcome> {
  const startedAt = clock.now();
  // The sender's own `webhook-id` stays, since its signature covers it.
  const headers = { "webhook-id": id, ...built.headers, "content-length": String(body.length) };
  const hide = (text: string): string => mask.text(text);
  const changed = body === event.body ? {} : recordBody(body, hide);
  const request = { method, url: target, headers: recordHeaders(headers, hide), ...changed };
  const attempt = (): Attempt => ({ startedAt, durationMs: clock.now() - startedAt, request });
  try {
    const bin = await bins.ownedBy(token);
    if (!bin) return NOT_YET;
    const web = { method, name: bin.uuid, rest: "", headers: Object.entries(headers), body, ip: null };
    const described = await recorder.describe(web);
    if (!(await recorder.record(bin, described, trailOf(event)))) return NOT_YET;
    return { result: "succeeded", attempt: { ...attempt(), statusCode: 200, receipt: { request: described.uuid } } };
  } catch (error) {
    const message = `The bin could not store it: ${redactUrls(messageOf(error))}`;
    return { result: "retry", attempt: { ...attempt(), failure: { cause: "network", message } } };
  }
}
