import type { Cancel } from "../core/clock.js";
import type { ResourceEvent } from "../origins/origin.js";
import type { Kind, Resource, ResourceKey, ResourceOfKind, StatusOf } from "../resources/resource.js";
import type { References } from "../routing/references.js";

/** One pass over one resource. */
export interface Pass<R extends Resource> {
  readonly resource: R;
  readonly references: References;
  /** Starts as the last status. What is set here is written once on the way out, also after a throw. */
  readonly status: StatusOf<R>;
  /** Aborts on shutdown and on loss of leadership. */
  readonly signal: AbortSignal;
  /** Logs it, and records it as an Event. */
  report(event: ResourceEvent): void;
  /** Asks for a pass over another resource. */
  requeue(key: ResourceKey): void;
}

/** Thrown to end a pass that cannot run yet, with no trace in status. `watch` asks for it again. */
export class Postponed extends Error {}

/** A condition beside `Ready`. One that a pass does not return is removed. */
export interface Finding {
  type: string;
  holds: boolean;
  reason: string;
  message: string;
}

/** The resource is Ready. */
export interface Settled {
  reason: string;
  message: string;
  revisitInMs?: number;
  findings?: Finding[];
}

export interface History<R extends Resource> {
  /** A field set to undefined is removed. */
  status: Partial<StatusOf<R>>;
  /** Set when the history shows something that only a new pass can put into the conditions. */
  needsPass?: boolean;
}

/**
 * What the reconciler needs to know of a kind. A thrown Problem becomes the `Ready` condition: a terminal one stalls
 * the resource until it, or something it read, changes, and any other is retried with backoff.
 */
export interface KindReconciler<R extends Resource> {
  reconcile(pass: Pass<R>): Promise<Settled>;
  /** For a held resource that was deleted. It is released once this returns. */
  finalize?(pass: Pass<R>): Promise<void>;
  /** Keys that the store has state for. Those with no resource are passed to `forget`. */
  remembered(): Promise<ResourceKey[]>;
  /** Drops the state of a resource that is gone. Idempotent. */
  forget(key: ResourceKey): Promise<void>;
  /** Asks for passes for causes that the pass's own references do not see. */
  watch?(requeue: (key: ResourceKey) => void): Cancel;
  /** The counts and recent entries of its status. */
  history(resource: R): Promise<History<R>>;
}

export type KindReconcilers = { [K in Kind]?: KindReconciler<ResourceOfKind<K>> };

/** Give it only resources of that kind. */
export function reconcilerOf(kinds: KindReconcilers, kind: Kind): KindReconciler<Resource> | undefined {
  return kinds[kind] as KindReconciler<Resource> | undefined;
}
