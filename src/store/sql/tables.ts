import type { Generated, Kysely } from "kysely";
import type { BinTables } from "../bins/schema.js";
import type { DeliveryState, FailureCause } from "../deliveries.js";

export type Dialect = "sqlite" | "postgres";

/** A blocked delivery waits behind an earlier one with its order key. */
export const QUEUE_STATE = { blocked: 0, ready: 1, leased: 2 } as const;

/**
 * An attempt's id is `delivery.seq * ATTEMPT_SLOTS + slot`, which saves an index. Attempt n has slot 2n, and an
 * uncounted one after it has 2n + 1.
 */
export const ATTEMPT_SLOTS = 256;

export interface Tables extends BinTables {
  store_format: { version: number };
  leader: { id: number; holder: string; expires_at: number };
  records: { collection: string; key: string; value: string; expires_at: number | null };
  /** On PostgreSQL a writer locks a resource's row first, so that its `seq`s rise in the order of commits. */
  resources: {
    key: string;
    pending: Generated<number>;
    succeeded: Generated<number>;
    failed: Generated<number>;
    filter_errors: Generated<number>;
    last_filter_error: string | null;
    hold: string | null;
    resume_at: Generated<number>;
    slots_used: Generated<number>;
  };
  events: {
    seq: Generated<number>;
    id: string;
    source: string;
    type: string;
    external_id: string | null;
    received_at: number;
    size: number;
    head: Buffer;
    body: Buffer;
  };
  /** Apart from the events, since a dedupe window may outlast them. */
  seen: { source: string; external_key: string; event_id: string; received_at: number; expires_at: number };
  deliveries: {
    seq: Generated<number>;
    id: string;
    subscription: string;
    event_id: string;
    event_type: string;
    source: string;
    replay: number;
    created_at: number;
    updated_at: number;
    state: DeliveryState;
    attempts: number;
    status_code: number | null;
    duration_ms: number | null;
    cause: FailureCause | null;
  };
  /** Pending deliveries only, so that dispatch costs the same whatever the history. */
  queue: {
    subscription: string;
    seq: number;
    order_key: string | null;
    size: number;
    state: number;
    /** Of a leased row: when the lease ends, by the database's clock. */
    due_at: number;
    lease: string | null;
  };
  attempts: { id: number; record: Buffer };
  /** When each of a Subscription's last `rateLimit.count` requests was made. */
  rate_slots: { subscription: string; slot: number; used_at: number };
  refusals: { source: string; id: string; time: number; record: string };
  traffic: { minute: number; key: string; ok: number; failed: number };
}

export type Database = Kysely<Tables>;
