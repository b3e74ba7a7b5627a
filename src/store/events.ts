import type { ReceivedEvent } from "../core/event.js";
import type { ResourceKey } from "../resources/resource.js";
import type { Page, PageRequest } from "./page.js";

export type EventSummary = Pick<ReceivedEvent, "id" | "source" | "type" | "externalId" | "receivedAt"> & {
  size: number;
};

export interface EventQuery extends PageRequest {
  source: ResourceKey;
  /** This type and those below it. */
  type?: string;
  since?: number;
  until?: number;
}

/** A request that was turned away. It is unauthenticated, so none of its body is kept. */
export interface Refusal {
  id: string;
  source: ResourceKey;
  time: number;
  statusCode: number;
  reason: string;
  message: string;
  /** What the request claimed to be, cut short. */
  externalId?: string;
  remoteAddress?: string;
}

export interface Events {
  get(id: string): Promise<ReceivedEvent | undefined>;
  /** Newest first. */
  list(query: EventQuery): Promise<Page<EventSummary>>;
  /** Oldest first from `cursor`, with no gap whatever order replicas commit in. Without a cursor it starts at now. */
  follow(
    source: ResourceKey,
    page: PageRequest,
  ): Promise<{ items: { event: ReceivedEvent; cursor: string }[]; cursor: string }>;
  /** Those of the sender's ids that were accepted for this source. */
  holding(source: ResourceKey, externalIds: readonly string[]): Promise<Set<string>>;
  /** Best effort, and bounded: only a source's newest refusals are kept, however fast they come. */
  recordRefusal(refusal: Refusal): void;
  /** Newest first. */
  refusals(source: ResourceKey, limit: number): Promise<Refusal[]>;
}
