import type { EventIdentity, HttpMessage } from "../../core/event.js";
import type { Json } from "../../core/json.js";
import { secureEquals } from "../../core/secure-compare.js";
import type { HuggingfaceBlock } from "../../resources/blocks/huggingface.js";
import type { Inbox, MessageToSign, Receiver, Rejection, Signature } from "../receiver.js";
import { eventTypeOf } from "./event-type.js";
import { samples } from "./samples.js";
import { summarize } from "./summarize.js";

const SECRET_HEADER = "x-webhook-secret";
const SECRET_PARAMETER = "secret";

function verify({ headers, query }: HttpMessage, secrets: readonly string[]): Rejection | undefined {
  const inQuery = query[SECRET_PARAMETER];
  // A secret pasted into a URL as it is has its "+" read back as spaces.
  const given = [headers[SECRET_HEADER], inQuery, inQuery?.replaceAll(" ", "+")].filter((value) => value !== undefined);
  if (given.length === 0) {
    return {
      reason: "MissingSignature",
      message: "X-Webhook-Secret is missing. Give the webhook its secret on the Hub.",
    };
  }
  if (given.some((value) => secrets.some((secret) => secureEquals(value, secret)))) return undefined;
  return { reason: "BadSignature", message: "The secret is wrong. Check that the Hub has this Webhook's secret." };
}

function identify({ headers }: HttpMessage, payload: () => Json): EventIdentity {
  // The body's webhook.id names the subscription, and is the same in every delivery.
  return { ...eventTypeOf(payload()), externalId: headers["webhook-id"] || undefined };
}

function sign({ id, secrets: [secret], secretIn }: MessageToSign): Signature {
  const headers = { "webhook-id": id };
  if (secret === undefined) return { headers };
  if (secretIn === "query") return { headers, query: { [SECRET_PARAMETER]: secret } };
  return { headers: { ...headers, [SECRET_HEADER]: secret } };
}

const inbox: Inbox = {
  needsSecret: true,
  secretHeaders: [SECRET_HEADER],
  secretQuery: [SECRET_PARAMETER],
  verify,
  identify,
};

export const huggingfaceReceiver: Receiver<HuggingfaceBlock> = {
  style: "huggingface",
  open: () => inbox,
  sign,
  summarize,
  samples,
};
