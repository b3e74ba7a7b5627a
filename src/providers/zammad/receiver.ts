import { createHmac } from "node:crypto";
import type { EventIdentity, HttpMessage } from "../../core/event.js";
import { headerText } from "../../core/header-text.js";
import { isJsonObject, type Json, valueAt } from "../../core/json.js";
import { secureEquals } from "../../core/secure-compare.js";
import { printable, truncate } from "../../core/text.js";
import type { ZammadBlock } from "../../resources/blocks/zammad.js";
import type { Inbox, MessageToSign, Receiver, Rejection, Signature } from "../receiver.js";
import { samples } from "./samples.js";
import { summarize } from "./summarize.js";

const LONGEST_TRIGGER_NAME = 250;

function signatureOf(secret: string, body: Buffer): string {
  return `sha1=${createHmac("sha1", secret).update(body).digest("hex")}`;
}

function verify({ headers, body }: HttpMessage, secrets: readonly string[]): Rejection | undefined {
  const given = headers["x-hub-signature"];
  if (given && secrets.some((secret) => secureEquals(given, signatureOf(secret, body)))) return undefined;
  // Zammad signs no empty body. Taking one unsigned would let anybody raise events, so the secret comes as a token.
  const bearer = body.length === 0 ? /^Bearer (.+)$/i.exec(headers.authorization ?? "")?.[1] : undefined;
  if (bearer && secrets.some((secret) => secureEquals(bearer, secret))) return undefined;
  if (given || bearer) {
    const message = "The signature does not match. Check that the webhook in Zammad has this Webhook's secret.";
    return { reason: "BadSignature", message };
  }
  const message =
    body.length === 0
      ? "Zammad signs no empty body. Put a field in the custom payload, or also set the secret as the bearer token."
      : "X-Hub-Signature is missing. Set the secret as the webhook's signature token in Zammad.";
  return { reason: "MissingSignature", message };
}

function identify({ headers }: HttpMessage, payload: () => Json): EventIdentity {
  const article = valueAt(payload(), "article");
  return {
    type: isJsonObject(article) && Object.keys(article).length > 0 ? "ticket.article" : "ticket",
    externalId: headers["x-zammad-delivery"] || undefined,
    attributes: { trigger: truncate(headerText(headers["x-zammad-trigger"] ?? ""), LONGEST_TRIGGER_NAME) },
  };
}

function sign({ id, body, event, secrets: [secret] }: MessageToSign): Signature {
  const trigger = printable(event.attributes?.trigger || event.type).trim();
  return {
    headers: {
      "user-agent": "Zammad User Agent",
      "x-zammad-trigger": Buffer.from(trigger).toString("latin1"),
      "x-zammad-delivery": id,
      ...(secret !== undefined && { "x-hub-signature": signatureOf(secret, body) }),
    },
  };
}

const inbox: Inbox = { needsSecret: true, secretHeaders: ["authorization"], verify, identify };

export const zammadReceiver: Receiver<ZammadBlock> = { style: "zammad", open: () => inbox, sign, summarize, samples };
