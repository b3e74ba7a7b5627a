import type { EventIdentity, HttpMessage, ReceivedEvent } from "../core/event.js";
import type { Json } from "../core/json.js";
import type { Summary } from "./summary.js";

/** Why a request is not authentic, in words that are safe to show its sender. */
export interface Rejection {
  reason: "MissingSignature" | "BadSignature" | "StaleTimestamp";
  message: string;
}

/** The receiving end of one Webhook. */
export interface Inbox {
  readonly needsSecret: boolean;
  /** Lower-case headers, and query parameters, that carry a secret. They are never stored or forwarded. */
  readonly secretHeaders?: readonly string[];
  readonly secretQuery?: readonly string[];
  /** Checks the raw bytes, in constant time, against each secret. Undefined means authentic. */
  verify(request: HttpMessage, secrets: readonly string[], now: number): Rejection | undefined;
  /** Called only for an authentic request. It never throws: a payload of any shape gets a type. */
  identify(request: HttpMessage, payload: () => Json): EventIdentity;
}

export interface MessageToSign {
  /** The same over all retries of a delivery. */
  id: string;
  time: number;
  body: Buffer;
  /** What is being passed on. A provider keeps its own names and ids where `event.provider` is itself. */
  event: Pick<ReceivedEvent, "type" | "provider" | "externalId" | "attributes" | "headers">;
  /** Newest first. A style that can carry one signature uses the first. */
  secrets: readonly string[];
  /** For a style that sends the secret itself. */
  secretIn?: "header" | "query";
}

/** The headers (lower-case) and query parameters that a provider's own request would have. */
export interface Signature {
  headers: Record<string, string>;
  query?: Record<string, string>;
}

/** A made-up event in a provider's shape, for `hookwright send` and `hookwright render`. */
export interface Sample {
  type: string;
  body: Json;
  attributes?: Record<string, string>;
}

/** How a provider speaks when it sends events. */
export interface Receiver<Block> {
  /** Its name as a Subscription's `signing.style`. */
  readonly style: string;
  /** Throws a terminal Problem for a block that cannot work. */
  open(block: Block): Inbox;
  /** Signs as the provider would: for the Webhook that `block` describes, or else in its usual way. */
  sign(message: MessageToSign, block?: Block): Signature;
  /** The payload's JSON text, where the body wraps it. Undefined leaves the body to be read by its content type. */
  unwrap?(message: HttpMessage): string | undefined;
  /** Never throws, whatever the payload's shape. */
  summarize(event: ReceivedEvent, payload: Json): Summary;
  /** The first is the default. */
  readonly samples: readonly Sample[];
}
