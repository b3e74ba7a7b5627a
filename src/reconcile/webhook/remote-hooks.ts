import { Problem } from "../../core/problem.js";
import type { DeliveryLog } from "../../providers/delivery-log.js";
import type { ProviderRuntime } from "../../providers/manager.js";
import { keyOf, type Webhook } from "../../resources/resource.js";
import type { ReferenceSource } from "../../routing/reference-tracker.js";
import type { Store } from "../../store/store.js";
import { connect } from "./connect.js";
import { readHookRecords } from "./hook-records.js";
import type { Upkeep } from "./hook-upkeep.js";

/** A Webhook's remote hook, reached from any replica on a user's request. */
export interface RemoteHooks {
  /** Undefined where the hook is not managed, does not exist yet, or its provider keeps no log. */
  logOf(webhook: Webhook): Promise<{ id: string; log: DeliveryLog } | undefined>;
  /** Has the provider send a ping, whose outcome goes to `status.lastPing`. Throws `PingUnsupported`. */
  ping(webhook: Webhook): Promise<void>;
}

interface Options {
  store: Store;
  references: ReferenceSource;
  runtime: ProviderRuntime;
  upkeep: Upkeep;
  signal: AbortSignal;
}

export function createRemoteHooks({ store, references, runtime, upkeep, signal }: Options): RemoteHooks {
  const logOf: RemoteHooks["logOf"] = async (webhook) => {
    const records = await readHookRecords(store.records, webhook);
    if (records.length === 0) return undefined;
    const secrets = references.untracked(webhook);
    const client = await connect(webhook.spec, {
      name: webhook.metadata.name,
      readSecret: (name) => secrets.secret(name),
      runtime,
      signal,
    });
    const id = records.find(({ scope }) => scope === client?.scope)?.id;
    return id !== undefined && client?.log ? { id, log: client.log } : undefined;
  };
  return {
    logOf,
    async ping(webhook): Promise<void> {
      const hook = await logOf(webhook);
      if (hook) return upkeep.ping(keyOf(webhook), hook);
      const { name } = webhook.metadata;
      const message = `Webhook "${name}" has no managed hook at a provider that sends pings. To test it, run: hookwright send ${name}`;
      throw new Problem("PingUnsupported", message, { terminal: true });
    },
  };
}
