import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { DeliveryItem } from "../../../admin/schemas/deliveries.js";
import { Live } from "../../components/badges.js";
import { Choice, NamespaceChoice, Search } from "../../components/controls.js";
import { Empty } from "../../components/empty.js";
import { Loaded } from "../../components/loaded.js";
import { Pager } from "../../components/navigation.js";
import { Card } from "../../components/page.js";
import { below } from "../../data/api.js";
import { LIVE_MS, useQuery } from "../../data/use-query.js";
import { pathOf, usePlace } from "../../place.js";
import { sendCommand } from "../../text/commands.js";
import { DeliveryTable } from "./delivery-table.js";
import { TimeFilter, useTimeRange } from "./time-filter.js";

const STATES: [string, string][] = [
  ["", "Any state"],
  ["pending", "Pending"],
  ["succeeded", "Succeeded"],
  ["failed", "Failed"],
];

/** The live, filtered list of one Subscription's deliveries, or of all. */
export function DeliveryBrowser({
  subscription,
  webhook,
}: {
  subscription?: ResourceRef;
  webhook?: ResourceRef;
}): VNode {
  const { query } = usePlace();
  const { state, cursor, namespace } = query;
  const [type, id] = [query.type?.trim(), query.id?.trim()];
  const filters = { state, type, event_id: id, cursor, ...useTimeRange() };
  const listPath = subscription
    ? below(subscription, ["deliveries"], filters)
    : pathOf(["deliveries"], { ...filters, namespace });
  const path = id?.startsWith("msg_") ? pathOf(["deliveries", id]) : listPath;
  const found = useQuery<DeliveryItem[] | DeliveryItem>(path, LIVE_MS);

  return (
    <Card>
      <div class="toolbar">
        <Search name="type" label="Event type" />
        <Search name="id" label="msg_ or evt_ id" />
        {!subscription && <NamespaceChoice />}
        <Choice name="state" label="State" options={STATES} />
        <TimeFilter />
        {cursor === undefined && <Live />}
      </div>
      <Loaded query={found}>
        {(data) => {
          const items = [data].flat();
          if (items.length > 0) return <DeliveryTable items={items} withSubscription={!subscription} />;
          if (Object.values(filters).some(Boolean))
            return (
              <Empty title="No delivery matches">
                Widen the filters. A type such as issues also finds issues.opened.
              </Empty>
            );
          return (
            <Empty title="No deliveries yet" command={sendCommand(webhook)}>
              A delivery appears here when an event matches a Subscription. To send a signed sample event:
            </Empty>
          );
        }}
      </Loaded>
      <Pager next={found.next} />
    </Card>
  );
}
