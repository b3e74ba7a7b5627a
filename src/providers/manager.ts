import type { Dispatcher } from "undici";
import type { Clock } from "../core/clock.js";
import type { Json, JsonObject } from "../core/json.js";
import type { SecretData } from "../resources/resource.js";
import type { DeliveryLog } from "./delivery-log.js";

/** What clients share for the life of a process. Keep caches and rate budgets by this object's identity. */
export interface ProviderRuntime {
  /** Every request goes through it: it is the egress guard. */
  readonly dispatcher: Dispatcher;
  readonly clock: Clock;
}

export interface Connection<Block> {
  block: Block;
  /** The resource's name, for a hook that needs one. */
  name: string;
  /** Read its keys with `lookupKey`. */
  credentials: SecretData;
  /** Another Secret that the block names. Throws `SecretNotFound`. Absent for a deletion, which must do without. */
  readSecret?(name: string): Promise<SecretData>;
  runtime: ProviderRuntime;
  /** Aborts on shutdown and on loss of leadership. No write may start after that. */
  signal: AbortSignal;
}

/** What Hookwright adds to the block. */
export interface HookTarget {
  /** Where the hook sends. Absent for a provider that sends nothing. */
  url?: string;
  /** Absent means that whatever secret the hook has must stay as it is. */
  secret?: string;
}

/** A hook's settings under the block's field names, normalised so that equal settings are deeply equal. */
export type HookFields = Record<string, Json>;

export interface KnownHook {
  id: string;
  /** The provider's own notes, stored with the id: digests of what cannot be read back, ids of parts. No secrets. */
  memo?: JsonObject;
}

export interface RemoteHook extends KnownHook {
  fields: HookFields;
  /** Fields that cannot be read back and that no memo vouches for. */
  unknown?: string[];
  /** Undefined where the provider does not tell. */
  hasSecret?: boolean;
  /** What the provider issued, to be kept in the generated Secret. */
  issued?: SecretData;
  /** Something to tell the user, as an Event, once an update has put it right. */
  incident?: { reason: string; message: string };
}

export interface FieldChange {
  /** A key of the fields, or `secret`. */
  field: string;
  from: Json | undefined;
  to: Json | undefined;
}

/**
 * The hooks that one block and credential can reach. Every method throws only Problems, with these reasons where they
 * fit: `Unauthorized`, `Forbidden`, `NotFound`, `RateLimited` (with `retryAfterMs`), `ProviderUnavailable`, and the
 * terminal `InvalidCredentials` and `Rejected`. None waits longer than a few seconds for a rate limit.
 */
export interface HookClient {
  /** Where ids are unique, base URL included. When a block's scope changes, the old hook goes and a new one is made. */
  readonly scope: string;
  readonly baseUrl: string;
  /** For people: `GitHub organization acme`. */
  readonly place: string;
  /** Set where the credential is the hook itself. It cannot be created again, so by default it is not deleted. */
  readonly fixedId?: string;
  /** The fields that the block manages, as they should be. `RemoteHook.fields` may hold more. */
  wanted(target: HookTarget): HookFields;
  /** Undefined only when the hook is surely gone, never for a 404 that may mean "no permission". */
  get(known: KnownHook): Promise<RemoteHook | undefined>;
  /** Hooks that look like this block's, or like what an `earlier` one wanted, best match first. */
  search(target: HookTarget, earlier?: HookFields): Promise<RemoteHook[]>;
  /** One remote write. What that cannot set is left for `update`, which follows at once. */
  create(target: HookTarget): Promise<RemoteHook>;
  update(hook: RemoteHook, target: HookTarget, changes: readonly FieldChange[]): Promise<RemoteHook>;
  delete(hook: RemoteHook): Promise<void>;
  readonly log?: DeliveryLog;
}

export interface ImportedHook<Block> {
  id: string;
  /** Any text: it is made into a unique resource name. */
  suggestedName: string;
  /** Without `credentialsRef`. Planning it against the hook shows no change. */
  block: Omit<Block, "credentialsRef">;
  /** Printed as comments above the manifest. */
  notes?: string[];
}

export interface Importer<Block> {
  /** The flags of `hookwright import <provider>` that say where to look, with their help. If any, one is given. */
  readonly places: Readonly<Record<string, string>>;
  list(
    place: { flag: string; value: string } | undefined,
    connection: Pick<Connection<Block>, "credentials" | "runtime" | "signal">,
  ): Promise<ImportedHook<Block>[]>;
}

/** How a provider's hooks are managed. */
export interface Manager<Block> {
  /** Fields whose values a plan masks. */
  readonly secretFields?: readonly string[];
  /** Makes no request. */
  connect(connection: Connection<Block>): Promise<HookClient>;
  readonly importer: Importer<Block>;
}
