import { createHmac } from "node:crypto";
import type { EventIdentity, HttpMessage } from "../../core/event.js";
import { type Json, textAt } from "../../core/json.js";
import { secureEquals, sha256 } from "../../core/secure-compare.js";
import type { GithubBlock } from "../../resources/blocks/github.js";
import type { Inbox, MessageToSign, Receiver, Rejection, Signature } from "../receiver.js";
import { eventName, eventType } from "./event-type.js";
import { samples } from "./samples.js";
import { summarize } from "./summarize.js";

const LEADING_ACTION = /^\{\s*"action": ?"(\w+)"/;
const GUID = /^[\x21-\x7e]{1,128}$/;

/** What says which hook sent an event. A GitHub event keeps these when it is passed on. */
const HOOK_HEADERS = [
  "x-github-hook-id",
  "x-github-hook-installation-target-id",
  "x-github-hook-installation-target-type",
  "x-github-enterprise-host",
  "x-github-enterprise-version",
];

function signatureOf(algorithm: "sha1" | "sha256", secret: string, body: Buffer): string {
  return `${algorithm}=${createHmac(algorithm, secret).update(body).digest("hex")}`;
}

function verify(request: HttpMessage, secrets: readonly string[]): Rejection | undefined {
  const given = request.headers["x-hub-signature-256"];
  if (!given) {
    return {
      reason: "MissingSignature",
      message: "X-Hub-Signature-256 is missing. Give the hook its secret at GitHub.",
    };
  }
  if (secrets.some((secret) => secureEquals(given, signatureOf("sha256", secret, request.body)))) return undefined;
  return {
    reason: "BadSignature",
    message: "X-Hub-Signature-256 does not match the body. Check that the hook at GitHub has this Webhook's secret.",
  };
}

/** GitHub writes `action` first if at all, so most events get their type without being parsed. */
function actionOf({ body }: HttpMessage, payload: () => Json): string | undefined {
  const start = body.toString("latin1", 0, 80);
  const leading = LEADING_ACTION.exec(start)?.[1];
  if (leading) return leading;
  return start.startsWith('{"') && !body.includes('action"') ? undefined : textAt(payload(), "action");
}

function identify(request: HttpMessage, payload: () => Json): EventIdentity {
  const guid = request.headers["x-github-delivery"];
  return {
    type: eventType(request.headers["x-github-event"], actionOf(request, payload)),
    ...(guid !== undefined && GUID.test(guid) && { externalId: guid }),
  };
}

/** A UUID that is the same over all retries of a delivery. */
function guidFor(id: string): string {
  return sha256(id).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5");
}

function sign({ id, body, event, secrets: [secret] }: MessageToSign, block?: GithubBlock): Signature {
  const original = event.provider === "github" ? event : undefined;
  const headers: Record<string, string> = {
    "user-agent": "GitHub-Hookshot/hookwright",
    "x-github-event": eventName(event.type),
    "x-github-delivery": original?.externalId ?? guidFor(id),
    // No real hook has the id 0.
    "x-github-hook-id": "0",
    "x-github-hook-installation-target-id": "0",
    "x-github-hook-installation-target-type": block?.org ? "organization" : "repository",
  };
  for (const name of HOOK_HEADERS) {
    const value = original?.headers[name];
    if (value) headers[name] = value;
  }
  if (secret !== undefined) {
    headers["x-hub-signature"] = signatureOf("sha1", secret, body);
    headers["x-hub-signature-256"] = signatureOf("sha256", secret, body);
  }
  return { headers };
}

function unwrap({ headers, body }: HttpMessage): string | undefined {
  if (!/^application\/x-www-form-urlencoded\b/i.test(headers["content-type"] ?? "")) return undefined;
  const text = body.toString();
  // `curl -d` labels JSON as a form.
  return /^\s*\{/.test(text) ? text : (new URLSearchParams(text).get("payload") ?? undefined);
}

// Both encodings are taken whatever the block says, so that changing `contentType` refuses nothing.
const inbox: Inbox = { needsSecret: true, secretHeaders: ["authorization"], verify, identify };

export const githubReceiver: Receiver<GithubBlock> = {
  style: "github",
  open: () => inbox,
  sign,
  unwrap,
  summarize,
  samples,
};
