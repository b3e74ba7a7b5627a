/** A request's parts. Header names are lower-case, and repeated values are joined with ", ". */
export interface HttpMessage {
  headers: Record<string, string>;
  query: Record<string, string>;
  body: Buffer;
}

export interface EventIdentity {
  /** Such as `pull_request.opened`. */
  type: string;
  /** Further types that the event matches as. */
  aliases?: string[];
  /** The sender's own id for it, which deduplicates. */
  externalId?: string;
  /** Further members of `event` in expressions, such as Zammad's `trigger`. */
  attributes?: Record<string, string>;
}

/** An event as stored: the bytes as received, with every header and query parameter that holds a secret removed. */
export interface ReceivedEvent extends HttpMessage, EventIdentity {
  id: string;
  /** The key of the Webhook or CaptureToken that received it. */
  source: string;
  /** The source's provider block. Absent for a CaptureToken. */
  provider?: string;
  method: string;
  receivedAt: number;
}
