import type { ReceivedEvent } from "../../../core/event.js";
import { USER_AGENT } from "../../../core/version.js";
import { providerNamed } from "../../../providers/registry.js";
import type { HttpDestinationSpec } from "../../../resources/destinations.js";
import type { PayloadSpec } from "../../../resources/subscription.js";
import { PROVIDER_NAMES } from "../../../resources/webhook.js";
import { HOPS_HEADER, nextHop } from "../../hops.js";
import { compilePayload, type RenderedPayload } from "../../payload.js";
import { compileHeaders, type Headers, headerValue } from "./headers.js";

interface RequestInput {
  id: string;
  time: number;
  event: ReceivedEvent;
  secrets: readonly string[];
  /** From Secrets and from credentials in the URL. */
  secretHeaders: Headers;
}

export interface BuiltRequest {
  headers: Headers;
  query?: Record<string, string>;
  payload: RenderedPayload;
}

const NO_PAYLOAD: RenderedPayload = { body: Buffer.alloc(0), contentType: undefined, unchanged: false };

/** Renders and signs. Both compiling and building throw terminal Problems. */
export function compileRequest(
  spec: HttpDestinationSpec,
  payloadSpec: PayloadSpec | undefined,
): (input: RequestInput) => BuiltRequest {
  const render = spec.method === "GET" ? () => NO_PAYLOAD : compilePayload(payloadSpec);
  const declaredHeaders = compileHeaders(spec.headers ?? {}, payloadSpec);
  const signer = PROVIDER_NAMES.map((name) => providerNamed(name).receiver).find(
    (receiver) => receiver?.style === spec.signing.style,
  );
  return ({ id, time, event, secrets, secretHeaders }) => {
    const payload = render(event);
    const signature = signer?.sign({ id, time, body: payload.body, event, secrets, secretIn: spec.signing.in });
    const headers: Headers = {
      "user-agent": signature?.headers["user-agent"] ?? USER_AGENT,
      "hookwright-event": headerValue(event.type),
    };
    if (payload.contentType) headers["content-type"] = payload.contentType;
    const encoding = payload.unchanged && event.headers["content-encoding"];
    if (encoding) headers["content-encoding"] = encoding;
    Object.assign(headers, declaredHeaders(event), secretHeaders);
    // Last, so that nothing replaces the id, the count of hops or the signature.
    headers[HOPS_HEADER] = nextHop(event);
    headers["webhook-id"] = id;
    for (const [name, value] of Object.entries(signature?.headers ?? {}))
      if (name !== "user-agent" && name !== "content-type") headers[name] = value;
    return { headers, query: signature?.query, payload };
  };
}
