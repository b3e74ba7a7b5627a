import type { DeliveryLog } from "../../providers/delivery-log.js";
import type { ResourceKey, Webhook } from "../../resources/resource.js";
import type { RecentWebhookDelivery } from "../../resources/webhook.js";
import type { Pass } from "../kind-reconciler.js";

/** A remote hook that is as declared, at a provider that keeps a delivery log. */
export interface ConvergedHook {
  id: string;
  log: DeliveryLog;
  /** Whether it points at Hookwright, so that the store knows what arrived. */
  receives: boolean;
  recoverMissed: boolean;
  /** When Hookwright last gave the provider the secret. Absent where the secret is not ours to manage. */
  secretWrittenAt?: number;
  /** Gives the provider the secret again. */
  rewriteSecret(): Promise<void>;
}

/** What is done with a provider's log: pings, recovery of missed events, and repair of a changed secret. */
export interface Upkeep {
  /** Sets `recovered` and `lastPing` in the status. Asks to be revisited early while something is outstanding. */
  tend(pass: Pass<Webhook>, hook: ConvergedHook): Promise<{ revisitInMs?: number }>;
  /** Sends a ping from any replica. The next pass follows it up. */
  ping(key: ResourceKey, hook: Pick<ConvergedHook, "id" | "log">): Promise<void>;
  /** The newest entries of the log as last read, from the store alone. */
  recent(key: ResourceKey): Promise<RecentWebhookDelivery[]>;
  /** Whether something, such as a ping or a new refusal, makes a pass worth running before its time. Never often. */
  wantsPass(key: ResourceKey): Promise<boolean>;
  forget(key: ResourceKey): Promise<void>;
}
