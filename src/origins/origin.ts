import type { Cancel } from "../core/clock.js";
import type { Kind, Resource, ResourceKey, ResourceOfKind, SecretData, StatusOf } from "../resources/resource.js";

export interface ResourceEvent {
  type: "Normal" | "Warning";
  reason: string;
  message: string;
}

/** Desired state, as every replica reads it. Reads come from memory, so they go on while the origin is unreachable. */
export interface DesiredState {
  /** False until the first whole load. Until then an absent resource means nothing. */
  readonly loaded: boolean;
  get<K extends Kind>(kind: K, namespace: string, name: string): ResourceOfKind<K> | undefined;
  list<K extends Kind>(kind: K, namespace?: string): ResourceOfKind<K>[];
  /**
   * A user's Secret or a generated one, followed from then on. Undefined only when it surely does not exist; throws
   * when that cannot be told. Outside Kubernetes use `lookupKey` on the result, since the environment loses case.
   */
  readSecret(namespace: string, name: string): Promise<SecretData | undefined>;
  /**
   * Called once `get` or `readSecret` shows the change, with the key of a resource or a `Secret` that appeared, went,
   * or changed in spec, labels, annotations, uid or deletion. A change of status alone is not reported.
   */
  onChange(listener: (key: ResourceKey) => void): Cancel;
  /** Called when `loaded` turns true, and when `revision` moves. */
  onLoad(listener: () => void): Cancel;
}

/** Where desired state comes from and status goes. Only the leader calls the methods that write. */
export interface Origin extends DesiredState {
  /** The commit that the resources were read from. */
  readonly revision?: string;
  /** Why the newest input is not in force, a line for each cause. The last good state stands meanwhile. */
  readonly problems: readonly string[];
  /** Starts following, and does not wait for the first load. Rejects for what waiting cannot mend. */
  start(): Promise<void>;
  stop(): Promise<void>;
  setLeading(leading: boolean): void;
  /** Whether this origin would list the namespace's resources. What it does not cover is never cleaned up. */
  covers(namespace: string): boolean;
  /** Replaces the whole status, and `get` shows it afterwards. Does nothing if the resource is gone or was replaced. */
  writeStatus<R extends Resource>(resource: R, status: StatusOf<R>): Promise<void>;
  /** Keeps the resource, once deleted, listed with a `deletionTimestamp` until `release`. Both are idempotent. */
  hold(resource: Resource): Promise<void>;
  release(resource: Resource): Promise<void>;
  /**
   * Creates or replaces a Secret that lives as long as its owner, and `readSecret` shows it afterwards. Writes nothing
   * when it is as given. Throws `SecretConflict` if a Secret of that name is not the owner's.
   */
  writeSecret(owner: Resource, name: string, data: SecretData): Promise<void>;
  /** Best effort: it neither throws nor waits. */
  recordEvent(resource: Resource, event: ResourceEvent): void;
}
