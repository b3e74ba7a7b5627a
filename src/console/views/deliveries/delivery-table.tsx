import type { VNode } from "preact";
import type { DeliveryItem } from "../../../admin/schemas/deliveries.js";
import { Age } from "../../components/age.js";
import { StateBadge } from "../../components/badges.js";
import { ResourceLink } from "../../components/resource-links.js";
import { byId, RowLink, Table } from "../../components/table.js";
import { link, linkTo } from "../../place.js";
import { formatSeconds } from "../../text/format.js";

export function outcomeOf({ status, status_code }: DeliveryItem): string {
  if (status_code === 0) return status;
  return status.endsWith(`${status_code}`) ? `HTTP ${status_code}` : `${status_code} ${status}`;
}

/** A Subscription's deliveries, or the entries of a provider's log. */
export function DeliveryTable({
  items,
  withSubscription,
}: {
  items: DeliveryItem[];
  withSubscription?: boolean;
}): VNode {
  const outgoing = items.some(({ subscription }) => subscription);
  const event = (item: DeliveryItem): VNode => (
    <>
      <RowLink href={item.subscription ? link(["deliveries", item.id]) : linkTo(item.source, [item.id])}>
        {item.type}
      </RowLink>
      {item.redelivery && <span class="tag">{outgoing ? "replay" : "redelivery"}</span>}
      <small class="narrow">
        {withSubscription && `${item.subscription?.name} · `}
        {outcomeOf(item)}
      </small>
    </>
  );
  return (
    <Table
      rows={items}
      keyOf={byId}
      columns={[
        { name: "State", cell: (item) => <StateBadge delivery={item} /> },
        { name: "Event", class: "grow", cell: event },
        withSubscription === true && {
          name: "Subscription",
          class: "wide",
          cell: ({ subscription }) => subscription && <ResourceLink to={subscription} />,
        },
        { name: "Id", class: "wide", cell: ({ id }) => <code class="muted">{id}</code> },
        { name: "Outcome", class: "wide", cell: outcomeOf },
        outgoing && { name: "Attempts", class: "wide end", cell: ({ attempts }) => attempts },
        { name: "Took", class: "wide end", cell: (item) => (item.attempts > 0 ? formatSeconds(item.duration) : "–") },
        { name: "When", class: "end", cell: (item) => <Age time={item.delivered_at} /> },
      ]}
    />
  );
}
