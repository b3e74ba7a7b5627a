import type { ReceivedEvent } from "../../core/event.js";
import { newId } from "../../core/ids.js";
import { Problem } from "../../core/problem.js";
import { toEvent } from "../../ingress/received-event.js";
import { sendingProviderOf } from "../../ingress/sending-provider.js";
import { contentTypeOf, type EventDraft, signedRequest } from "../../ingress/signed-request.js";
import type { DesiredState } from "../../origins/origin.js";
import { providerOf } from "../../providers/registry.js";
import { type CaptureToken, keyOf, type Webhook } from "../../resources/resource.js";
import { kindNamed, labelOf } from "../client/target.js";

type Source = Webhook | CaptureToken;

/** Reads `NAME`, which is a Webhook's before a CaptureToken's, or `KIND/NAME`. With no word, the only Webhook. */
export function findSource(state: DesiredState, namespace: string, word: string | undefined): Source {
  const webhooks = state.list("Webhook", namespace);
  const tokens = state.list("CaptureToken", namespace);
  const receiving = webhooks.filter(({ spec }) => providerOf(spec).receives);
  const [first = "", rest] = word?.split(/\/(.*)/s) ?? [];
  const kind = rest === undefined ? undefined : kindNamed(first).kind;
  const named = [...webhooks, ...tokens].find(
    (source) => source.metadata.name === (rest ?? first) && source.kind === (kind ?? source.kind),
  );
  const found = word === undefined && receiving.length === 1 ? receiving[0] : named;
  if (found) return found;
  const labels = [...receiving, ...tokens].map(({ kind, metadata: { name } }) => labelOf({ kind, name }));
  const fault = word === undefined ? "Name the event's source." : `There is no source ${JSON.stringify(word)}.`;
  const choice = labels.length > 0 ? labels.join(", ") : "none: choose another with -n";
  throw new Problem("NotFound", `${fault} The namespace "${namespace}" has ${choice}.`);
}

/** The event that a server would store for the draft. It needs no secret. */
export function sampleEvent(source: Source, draft: EventDraft, now: number): ReceivedEvent {
  if (source.kind === "CaptureToken") return capturedEvent(source, draft, now);
  const { name, receiver, block } = sendingProviderOf(source);
  const request = signedRequest(source, draft, { secret: "stand-in", time: now });
  return toEvent({ key: keyOf(source), provider: name, inbox: receiver.open(block) }, request, now);
}

function capturedEvent(token: CaptureToken, draft: EventDraft, now: number): ReceivedEvent {
  const { body, type = "request", headers, query = {} } = draft;
  if (!body) throw new Problem("UnknownSample", "A CaptureToken has no samples. Give a file that holds the body.");
  if (type !== "request" && type !== "email")
    throw new Problem("UnknownSample", "A CaptureToken's events have the type request or email.");
  return {
    id: newId("evt"),
    source: keyOf(token),
    type,
    method: "POST",
    receivedAt: now,
    headers: { "content-type": contentTypeOf(body), ...headers },
    query,
    body,
    attributes: type === "request" ? { path: "/", method: "POST" } : undefined,
  };
}
