import type { Cancel } from "../core/clock.js";

/** Small JSON documents by key. Their shape is part of the store's format: add to it, and never change it. */
export interface Collection<Value> {
  get(key: string): Promise<Value | undefined>;
  all(): Promise<Map<string, Value>>;
  /** Retention removes a record once `expiresAt` has passed. */
  put(key: string, value: Value, options?: { expiresAt?: number }): Promise<void>;
  /** Puts and deletes (an undefined value) in one transaction. */
  write(changes: ReadonlyMap<string, Value | undefined>): Promise<void>;
  delete(key: string): Promise<void>;
  /**
   * Called after a write by any replica, and for this one's own before its promise resolves. No key means that
   * changes may have been missed: read everything again.
   */
  onChange(listener: (key: string | undefined, own: boolean) => void): Cancel;
}

export interface Records {
  /** Each collection has one owner, which gives it its name and its type. */
  collection<Value>(name: string): Collection<Value>;
}
