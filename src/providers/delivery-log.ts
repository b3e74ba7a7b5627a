import type { Json } from "../core/json.js";

export interface LogEntry {
  /** Text, since these ids pass 2^53. */
  id: string;
  /** The event's id, shared by its redeliveries. */
  guid: string;
  time: number;
  /** As a Subscription names it: `issues.opened`. */
  eventType: string;
  redelivery: boolean;
  succeeded: boolean;
  statusCode: number;
  /** The provider's words, with URLs redacted. */
  status: string;
  durationMs: number;
}

export interface LogEntryDetail extends LogEntry {
  url?: string;
  request: { headers: Record<string, string>; payload: Json };
  response: { headers: Record<string, string>; payload: Json };
}

export interface LogPage {
  items: LogEntry[];
  next?: string;
}

/** A provider's own record of what it sent. */
export interface DeliveryLog {
  /** How far back the provider can send again. */
  readonly reachMs: number;
  /** Newest first. */
  list(hookId: string, page: { limit: number; cursor?: string }): Promise<LogPage>;
  get(hookId: string, entryId: string): Promise<LogEntryDetail | undefined>;
  redeliver(hookId: string, entryId: string): Promise<void>;
  ping(hookId: string): Promise<void>;
}
