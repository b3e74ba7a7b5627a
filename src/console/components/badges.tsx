import type { VNode } from "preact";
import type { DeliveryItem } from "../../admin/schemas/deliveries.js";
import type { Tone } from "../health.js";

export function Badge({ tone, children }: { tone: Tone; children: string }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

const STATES: Record<DeliveryItem["state"], [Tone, string]> = {
  pending: ["idle", "Pending"],
  succeeded: ["ok", "Succeeded"],
  failed: ["bad", "Failed"],
  accepted: ["ok", "Accepted"],
  refused: ["bad", "Refused"],
};

export function StateBadge({ delivery: { state, attempts } }: { delivery: DeliveryItem }): VNode {
  const [tone, label]: [Tone, string] = state === "pending" && attempts > 0 ? ["warn", "Retrying"] : STATES[state];
  return <Badge tone={tone}>{label}</Badge>;
}

export function Live(): VNode {
  return <span class="live">Live</span>;
}
