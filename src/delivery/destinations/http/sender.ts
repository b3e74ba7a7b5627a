import { X509Certificate } from "node:crypto";
import { parseDuration } from "../../../core/duration.js";
import { Problem } from "../../../core/problem.js";
import { MASK } from "../../../core/redact.js";
import { sha256 } from "../../../core/secure-compare.js";
import type { HttpDestinationSpec } from "../../../resources/destinations.js";
import type { SecretKeyRef } from "../../../resources/resource.js";
import type { References } from "../../../routing/references.js";
import { isSecretHeader, renderFailure } from "../attempt-record.js";
import type { DestinationContext, Sender, SendOutcome } from "../destination.js";
import { type Exchange, exchange, retryAfterOf } from "../exchange.js";
import { createSecretMask } from "../secret-mask.js";
import { type Headers, headersOfSecret } from "./headers.js";
import { type BuiltRequest, compileRequest } from "./request-builder.js";
import { describeTarget, resolveTarget, type Target } from "./target.js";

const GONE = "The destination answered 410 Gone. Deliveries wait until the Subscription or its URL changes.";

export async function openHttpSender(spec: HttpDestinationSpec, context: DestinationContext): Promise<Sender> {
  const { subscription, references, clock, egress } = context;
  const { namespace } = subscription.metadata;
  const build = compileRequest(spec, subscription.spec.payload);
  const target = await resolveTarget(spec, namespace, references);
  const secretHeaders = await readSecretHeaders(spec, target, references);
  const ca = spec.caRef && (await readCertificates(spec.caRef, references));
  const signing = spec.signing.style === "none" ? undefined : await references.signingSecrets(spec.signing.secretRef);

  const dispatcher = egress.dispatcher({ ca, service: target.service });
  const timeoutMs = parseDuration(spec.timeout);
  const shownUrl = describeTarget(spec, namespace);
  const hidden = Object.fromEntries(Object.keys(secretHeaders).map((name) => [name, MASK]));
  const credentials = Object.entries(spec.headers ?? {}).filter(([name]) => isSecretHeader(name));
  // Keys only ever leave the list as time passes. A new one opens the sender again.
  const mask = createSecretMask([
    ...(signing?.at(clock.now()) ?? []),
    ...target.secrets,
    ...[...Object.values(secretHeaders), ...credentials.map(([, value]) => value)].map(withoutScheme),
  ]);

  return {
    identity: sha256(target.url.origin + target.url.pathname + target.url.search),
    timeoutMs,
    async send({ id, event, signal }) {
      const time = clock.now();
      let request: BuiltRequest;
      try {
        request = build({ id, time, event, secrets: signing?.at(time) ?? [], secretHeaders });
      } catch (error) {
        return renderFailure(error, time);
      }
      const { headers, query, payload } = request;
      const url = query ? withQuery(target.url, query) : target.url;
      const { body } = payload;
      const shown = { url: shownUrl, headers: { ...headers, ...hidden }, body: payload.unchanged ? undefined : body };
      const { method } = spec;
      const result = await exchange({ dispatcher, clock, method, url, headers, body, timeoutMs, signal, shown, mask });
      return outcomeOf(result, clock.now());
    },
  };
}

function outcomeOf({ attempt, response }: Exchange, now: number): SendOutcome {
  if (!attempt.failure) return { result: "succeeded", attempt };
  if (response?.statusCode === 410) return { result: "gone", attempt, message: GONE };
  // A 4xx is retried too: it usually means a receiver that is half deployed or has the wrong secret.
  return { result: "retry", attempt, retryAfterMs: response && retryAfterOf(response, now) };
}

async function readSecretHeaders(spec: HttpDestinationSpec, target: Target, references: References): Promise<Headers> {
  const { headersRef } = spec;
  const declared = Object.keys(spec.headers ?? {}).some((name) => name.toLowerCase() === "authorization");
  return {
    ...(target.authorization && !declared && { authorization: target.authorization }),
    ...(headersRef && headersOfSecret(headersRef.name, await references.secret(headersRef.name))),
  };
}

/** Node takes any text as a CA, and then trusts nothing. */
async function readCertificates(ref: SecretKeyRef, references: References): Promise<string> {
  const pem = await references.secretKey(ref);
  try {
    new X509Certificate(pem);
    return pem;
  } catch {
    const message = `Key "${ref.key}" of Secret "${ref.name}" holds no certificate. Give PEM text, from -----BEGIN CERTIFICATE-----.`;
    throw new Problem("InvalidCertificate", message, { terminal: true });
  }
}

function withoutScheme(value: string): string {
  return value.replace(/^(bearer|basic|token) +/i, "");
}

function withQuery(url: Target["url"], query: Record<string, string>): Target["url"] {
  const added = Object.entries(query).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  return { ...url, search: `${url.search ? `${url.search}&` : "?"}${added.join("&")}` };
}
