import { isoTime } from "../../core/iso-time.js";
import { keyOf, type Webhook } from "../../resources/resource.js";
import { HISTORY_LENGTH } from "../../resources/status.js";
import type { RecentWebhookDelivery } from "../../resources/webhook.js";
import type { History } from "../kind-reconciler.js";
import type { WebhookContext } from "./context.js";

/** What was received, what was refused and what the provider logged, newest first. */
export async function webhookHistory({ store, upkeep }: WebhookContext, webhook: Webhook): Promise<History<Webhook>> {
  const source = keyOf(webhook);
  const logged = webhook.status?.externalId === undefined ? undefined : upkeep;
  const [events, refusals, providerLog = [], needsPass] = await Promise.all([
    store.events.list({ source, limit: HISTORY_LENGTH }),
    store.events.refusals(source, HISTORY_LENGTH),
    logged?.recent(source),
    logged?.wantsPass(source),
  ]);
  const accepted = events.items.map(
    (event): RecentWebhookDelivery => ({
      id: event.id,
      reportedBy: "hookwright",
      state: "accepted",
      event: event.type,
      guid: event.externalId,
      statusCode: 202,
      time: isoTime(event.receivedAt),
    }),
  );
  const refused = refusals.map(
    (refusal): RecentWebhookDelivery => ({
      id: refusal.id,
      reportedBy: "hookwright",
      state: "refused",
      guid: refusal.externalId,
      statusCode: refusal.statusCode,
      message: refusal.message,
      time: isoTime(refusal.time),
    }),
  );
  const recent = [...accepted, ...refused, ...providerLog]
    .sort((a, b) => Date.parse(b.time) - Date.parse(a.time))
    .slice(0, HISTORY_LENGTH);
  return { status: { recentDeliveries: recent.length > 0 ? recent : undefined }, needsPass };
}
