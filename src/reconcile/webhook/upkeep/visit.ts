import type { LogEntry, LogPage } from "../../../providers/delivery-log.js";
import type { ResourceKey, Webhook } from "../../../resources/resource.js";
import type { RecentWebhookDelivery, WebhookStatus } from "../../../resources/webhook.js";
import type { Pass } from "../../kind-reconciler.js";
import type { ConvergedHook } from "../hook-upkeep.js";

/** An event whose delivery failed, and which has not arrived since. */
export interface MissedEvent {
  guid: string;
  entryId: string;
  time: number;
  tries: number;
  askedAt?: number;
  /** When the newest try failed. Absent while its outcome is awaited. */
  failedAt?: number;
  /** The newest failed redelivery in the log, to tell the next one from it. */
  answerId?: string;
  /** Kept only until the log is no longer read that far back. */
  abandoned?: boolean;
}

/** What the leader keeps in the store for one hook. */
export interface UpkeepRecord {
  hookId: string;
  recent: RecentWebhookDelivery[];
  recovered: number;
  /** Oldest first. */
  missed: MissedEvent[];
  /** The log was read up to here, late entries included. */
  settledTo: number;
  /** From here on the log holds failures that `missed` had no room for. */
  backlogFrom?: number;
  /** Rewrites of the secret since the last delivery that succeeded, and the entry that caused the newest. */
  repairs?: { count: number; entryId: string };
  pingAnnotation?: string;
  lastPing?: WebhookStatus["lastPing"];
}

/** One pass's look at one hook. */
export interface Visit {
  key: ResourceKey;
  pass: Pass<Webhook>;
  hook: ConvergedHook;
  /** Changed in place, and saved on the way out. */
  record: UpkeepRecord;
  save(): Promise<void>;
  /** The log's first page, as of this pass. */
  head: LogPage;
}

export const isPing = (entry: LogEntry): boolean => entry.eventType === "ping";

/** The earliest of the waits that are given. */
export function soonest(waits: (number | undefined)[]): number | undefined {
  const given = waits.filter((wait) => wait !== undefined);
  return given.length > 0 ? Math.min(...given) : undefined;
}

/** When to look again for something that has been awaited for `waitedMs`: soon at first, then once a minute. */
export function followUpIn(waitedMs: number): number {
  return Math.min(Math.max(waitedMs, 1000), 60_000);
}
