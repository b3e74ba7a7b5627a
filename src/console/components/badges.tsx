import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { ResourceRef } from "../../admin/schemas/common.js";
import type { DeliveryItem } from "../../admin/schemas/deliveries.js";
import type { Tone } from "../health.js";
import { keyOf, linkTo } from "../place.js";
import { formatAge, formatCount, formatMoment } from "../text/format.js";

const AGE_TICK_MS = 5000;
const MOST_LINKS = 12;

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
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => tick(Date.now()), AGE_TICK_MS);
    return () => clearInterval(timer);
  }, []);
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

export function ResourceLinks({ to }: { to: ResourceRef[] }): VNode {
  return (
    <span class="several">
      {to.length === 0 && "None"}
      {to.slice(0, MOST_LINKS).map((resource) => (
        <ResourceLink key={keyOf(resource)} to={resource} />
      ))}
      {to.length > MOST_LINKS && `and ${formatCount(to.length - MOST_LINKS)} more`}
    </span>
  );
}
