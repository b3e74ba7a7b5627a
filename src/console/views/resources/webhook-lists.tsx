import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { DeliveryItem } from "../../../admin/schemas/deliveries.js";
import type { EventItem, RefusalItem } from "../../../admin/schemas/events.js";
import { Age } from "../../components/age.js";
import { Badge, Live } from "../../components/badges.js";
import { Search } from "../../components/controls.js";
import { Empty } from "../../components/empty.js";
import { Loaded } from "../../components/loaded.js";
import { Pager } from "../../components/navigation.js";
import { Card } from "../../components/page.js";
import { byId, type Column, RowLink, Table } from "../../components/table.js";
import { below } from "../../data/api.js";
import { LIVE_MS, useQuery } from "../../data/use-query.js";
import { link, usePlace } from "../../place.js";
import { sendCommand } from "../../text/commands.js";
import { formatSize } from "../../text/format.js";
import { DeliveryTable } from "../deliveries/delivery-table.js";
import { TimeFilter, useTimeRange } from "../deliveries/time-filter.js";

/** Each look at a provider's log is paid for from the credential's rate limit. */
const PROVIDER_LOG_MS = 30_000;

const EVENT_COLUMNS: Column<EventItem>[] = [
  { name: "Event", class: "grow", cell: ({ id, type }) => <RowLink href={link(["events", id])}>{type}</RowLink> },
  { name: "Sender's id", class: "wide", cell: (event) => <code class="muted">{event.external_id ?? "–"}</code> },
  { name: "Size", class: "end", cell: ({ size }) => formatSize(size) },
  { name: "When", class: "end", cell: (event) => <Age time={event.received_at} /> },
];

const REFUSAL_COLUMNS: Column<RefusalItem>[] = [
  { name: "Answer", cell: (refusal) => <Badge tone="bad">{`${refusal.status_code}`}</Badge> },
  {
    name: "Cause",
    class: "grow",
    cell: ({ reason, message }) => (
      <>
        {reason} <small>{message}</small>
      </>
    ),
  },
  { name: "Claimed id", class: "wide", cell: (refusal) => <code class="muted">{refusal.external_id ?? "–"}</code> },
  { name: "From", class: "wide", cell: (refusal) => refusal.remote_address },
  { name: "When", class: "end", cell: ({ time }) => <Age time={time} /> },
];

export function Events({ webhook }: { webhook: ResourceRef }): VNode {
  const { cursor, type } = usePlace().query;
  const filters = { cursor, type: type?.trim(), ...useTimeRange() };
  const query = useQuery<EventItem[]>(below(webhook, ["events"], filters), LIVE_MS);
  const empty = Object.values(filters).some(Boolean) ? (
    <Empty title="No event matches">Widen the filters.</Empty>
  ) : (
    <Empty title="No events yet" command={sendCommand(webhook)}>
      If the sender says that it sent some, look under Refused. To send a signed sample event:
    </Empty>
  );
  return (
    <Card>
      <div class="toolbar">
        <Search name="type" label="Event type" />
        <TimeFilter />
        {cursor === undefined && <Live />}
      </div>
      <Loaded query={query}>
        {(rows) => (rows.length > 0 ? <Table rows={rows} keyOf={byId} columns={EVENT_COLUMNS} /> : empty)}
      </Loaded>
      <Pager next={query.next} />
    </Card>
  );
}

export function Refusals({ webhook }: { webhook: ResourceRef }): VNode {
  const query = useQuery<RefusalItem[]>(below(webhook, ["refusals"]), LIVE_MS);
  const empty = (
    <Empty title="Nothing was refused">A request with a bad signature, or one too large, would be listed here.</Empty>
  );
  return (
    <Card>
      <Loaded query={query}>
        {(rows) => (rows.length > 0 ? <Table rows={rows} keyOf={byId} columns={REFUSAL_COLUMNS} /> : empty)}
      </Loaded>
    </Card>
  );
}

export function ProviderLog({ webhook }: { webhook: ResourceRef }): VNode {
  const { cursor } = usePlace().query;
  const query = useQuery<DeliveryItem[]>(below(webhook, ["deliveries"], { log: "provider", cursor }), PROVIDER_LOG_MS);
  const empty = (
    <Empty title="The provider has sent nothing yet">Ping the hook. Its log can lag by some minutes.</Empty>
  );
  return (
    <Card>
      <Loaded query={query}>{(items) => (items.length > 0 ? <DeliveryTable items={items} /> : empty)}</Loaded>
      <Pager next={query.next} />
    </Card>
  );
}
