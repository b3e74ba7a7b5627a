import type { ReceivedEvent } from "../../../core/event.js";
import { Problem } from "../../../core/problem.js";
import { MASK } from "../../../core/redact.js";
import type { HttpDestinationSpec } from "../../../resources/destinations.js";
import type { Subscription } from "../../../resources/resource.js";
import { isSecretHeader } from "../attempt-record.js";
import type { Destination, Preview } from "../destination.js";
import { type BuiltRequest, compileRequest } from "./request-builder.js";
import { openHttpSender } from "./sender.js";
import { describeTarget } from "./target.js";

export const httpDestination: Destination = {
  open: async (context) => openHttpSender(specOf(context.subscription), context),
  preview,
  warning(subscription) {
    const { template, preset } = subscription.spec.payload ?? {};
    if (specOf(subscription).method !== "GET" || (template === undefined && !preset)) return undefined;
    return { reason: "PayloadUnused", message: "A GET request has no body, so payload is not sent. Use POST." };
  },
};

function specOf({ spec }: Subscription): HttpDestinationSpec {
  if (spec.destination.http) return spec.destination.http;
  throw new Problem("InvalidSpec", "Set destination.http.", { terminal: true });
}

function preview(subscription: Subscription, event: ReceivedEvent): Preview {
  const spec = specOf(subscription);
  const build = compileRequest(spec, subscription.spec.payload);
  const signedWith = (secret: string): BuiltRequest =>
    build({ id: "msg_preview", time: event.receivedAt, event, secrets: [secret], secretHeaders: {} });
  // Whatever changes with the secret stands for the secret, in any style.
  const [one, other] = [signedWith("stand-in-1"), signedWith("stand-in-2")];
  const headers = Object.entries(one.headers).map(([name, value]) => [
    name,
    value !== other.headers[name] || isSecretHeader(name) ? MASK : Buffer.from(value, "latin1").toString(),
  ]);
  const target = describeTarget(spec, subscription.metadata.namespace);
  return { method: spec.method, target, headers: Object.fromEntries(headers), body: one.payload.body };
}
