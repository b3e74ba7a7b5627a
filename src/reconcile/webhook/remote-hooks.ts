import type { DeliveryLog } from "../../providers/delivery-log.js";
import type { Webhook } from "../../resources/resource.js";

/** A Webhook's remote hook, reached from any replica on a user's request. */
export interface RemoteHooks {
  /** Undefined where the hook is not managed, does not exist yet, or its provider keeps no log. */
  logOf(webhook: Webhook): Promise<{ id: string; log: DeliveryLog } | undefined>;
  /** Has the provider send a ping, whose outcome goes to `status.lastPing`. Throws `PingUnsupported`. */
  ping(webhook: Webhook): Promise<void>;
}
