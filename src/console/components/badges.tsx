import type { VNode } from "preact";
import type { ResourceRef } from "../../admin/schemas/common.js";
import type { DeliveryItem } from "../../admin/schemas/deliveries.js";
import { linkTo } from "../place.js";
import { formatAge, formatMoment } from "../text/format.js";

export type Tone = "ok" | "warn" | "bad" | "idle";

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

export function Age({ time }: { time: string }): VNode {
  return (
    <time dateTime={time} title={formatMoment(time)}>
      {formatAge(time)}
    </time>
  );
}

export function ResourceLink({ to }: { to: ResourceRef }): VNode {
  return (
    <a href={linkTo(to)} title={`${to.kind} ${to.namespace}/${to.name}`}>
      {to.name}
    </a>
  );
}
