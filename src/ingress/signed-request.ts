import { randomUUID } from "node:crypto";
import type { HttpMessage } from "../core/event.js";
import { stringifyJson, tryParseJson } from "../core/exact-json.js";
import { Problem } from "../core/problem.js";
import { USER_AGENT } from "../core/version.js";
import type { Sample, Signature } from "../providers/receiver.js";
import type { Webhook } from "../resources/resource.js";
import { typeIsWithin } from "../routing/event-types.js";
import { type SendingProvider, sendingProviderOf } from "./sending-provider.js";

/** An event that someone makes up. */
export interface EventDraft {
  /** If omitted: one of the provider's samples. */
  body?: Buffer;
  /** Chooses the sample. With a body, it is for a provider that names the type in a header. */
  type?: string;
  /** Sending one id twice makes a duplicate. */
  id?: string;
  /** Lower-case. They replace those that the provider would send. */
  headers?: Record<string, string>;
  query?: Record<string, string>;
}

/** The request that a Webhook's provider would send for the draft. Throws a Problem that says what to give. */
export function signedRequest(
  webhook: Webhook,
  draft: EventDraft,
  { secret, time }: { secret: string | undefined; time: number },
): HttpMessage {
  const provider = sendingProviderOf(webhook);
  const sample = draft.body ? undefined : sampleOf(provider, draft.type);
  const body = draft.body ?? Buffer.from(stringifyJson(sample?.body));
  const id = draft.id ?? randomUUID();
  const secrets = secret === undefined ? [] : [secret];
  const signAs = (type: string): Signature => {
    const event = { type, provider: provider.name, externalId: id, attributes: sample?.attributes, headers: {} };
    return provider.receiver.sign({ id, time, body, event, secrets }, provider.block);
  };
  const type = sample?.type ?? draft.type;
  const signature = signAs(type ?? "event");
  if (type === undefined && JSON.stringify(signature) !== JSON.stringify(signAs("other"))) {
    const example = provider.receiver.samples[0]?.type;
    const message = `${provider.title} names an event's type in a header. Give it, as in --type ${example}.`;
    throw new Problem("TypeNeeded", message, { terminal: true });
  }
  const headers = { "content-type": contentTypeOf(body), "user-agent": USER_AGENT, ...signature.headers };
  return { headers: { ...headers, ...draft.headers }, query: { ...signature.query, ...draft.query }, body };
}

export function contentTypeOf(body: Buffer): string {
  return tryParseJson(body.toString().replace(/^\ufeff/, "")) === undefined ? "text/plain" : "application/json";
}

function sampleOf({ title, receiver: { samples } }: SendingProvider, type: string | undefined): Sample {
  const sample =
    samples.find((one) => one.type === type) ??
    samples.find((one) => type === undefined || typeIsWithin(one.type, type));
  if (sample) return sample;
  const known = samples.map((one) => one.type).join(", ");
  const message = `${title} has no sample of type ${JSON.stringify(type)}. Give a file, or choose one of: ${known}.`;
  throw new Problem("UnknownSample", message, { terminal: true });
}
