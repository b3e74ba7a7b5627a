import type { VNode } from "preact";
import type { EventDetail } from "../../admin/schemas/events.js";
import { Age } from "../components/age.js";
import { Badge } from "../components/badges.js";
import { BodyView } from "../components/code.js";
import { Empty } from "../components/empty.js";
import { Loaded } from "../components/loaded.js";
import { Card, Page } from "../components/page.js";
import { Facts, Pairs } from "../components/pairs.js";
import { ResourceLink } from "../components/resource-links.js";
import { Table } from "../components/table.js";
import { LIVE_MS, useQuery } from "../data/use-query.js";
import type { Tone } from "../health.js";
import { link, pathOf } from "../place.js";
import { counted, formatSize } from "../text/format.js";
import { DeliveryTable } from "./deliveries/delivery-table.js";

type Verdict = EventDetail["verdicts"][number];

const REASONS: Record<NonNullable<Verdict["reason"]>, [Tone, string]> = {
  FilterError: ["warn", "Filter failed"],
  Filter: ["idle", "Filtered out"],
  EventType: ["idle", "Other type"],
  Source: ["idle", "Other source"],
};

export function EventPage({ id }: { id: string }): VNode {
  const query = useQuery<EventDetail>(pathOf(["events", id]), ({ deliveries, size }) =>
    // Each look runs every filter on the event, so a large one is looked at less often.
    deliveries.some(({ state }) => state === "pending") ? LIVE_MS * Math.max(1, size / 2 ** 20) : undefined,
  );
  const actions = query.data && (
    <a class="button" href={link(["playground"], { event: id })}>
      Try a filter or template
    </a>
  );
  return (
    <Page title={query.data?.type ?? "Event"} over={`Event · ${id}`} actions={actions}>
      <Loaded query={query}>
        {(event) => (
          <>
            <Card>
              <Facts
                facts={{
                  Source: <ResourceLink to={event.source} />,
                  Namespace: event.source.namespace,
                  Received: <Age time={event.received_at} />,
                  Size: formatSize(event.size),
                  "Sender's id": event.external_id && <code>{event.external_id}</code>,
                }}
              />
            </Card>
            <Verdicts event={event} />
            {event.deliveries.length > 0 && (
              <Card title="Deliveries">
                <DeliveryTable items={event.deliveries} withSubscription />
              </Card>
            )}
            <Card title="As received">
              <EventParts event={event} />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}

export function EventParts({ event }: { event: EventDetail }): VNode {
  return (
    <>
      <BodyView body={event.body} download={{ path: pathOf(["events", event.id, "body"]), filename: event.id }} />
      <Pairs title="Headers" pairs={Object.entries(event.headers)} />
      <Pairs title="Query" pairs={Object.entries(event.query)} />
    </>
  );
}

/** A verdict is of the spec as it is now, and a delivery of the spec as it was. Where they differ, say so. */
function explain({ taken, message }: Verdict, delivered: boolean): string {
  if (taken) return delivered ? "source, type and filter match" : "it matches now, and did not when the event arrived";
  return delivered ? `it has a delivery, but as it is now: ${message}` : (message ?? "");
}

function Verdicts({ event }: { event: EventDetail }): VNode {
  const delivered = new Set(event.deliveries.map(({ subscription }) => subscription?.name));
  const concerned = (verdict: Verdict): boolean =>
    verdict.reason !== "Source" || delivered.has(verdict.subscription.name);
  const near = event.verdicts.filter(concerned).sort((a, b) => Number(b.taken) - Number(a.taken));
  const far = event.verdicts.filter((verdict) => !concerned(verdict));
  const table = (rows: Verdict[]): VNode => (
    <Table
      rows={rows}
      keyOf={({ subscription }) => subscription.name}
      columns={[
        { name: "Subscription", cell: ({ subscription }) => <ResourceLink to={subscription} /> },
        {
          name: "Verdict",
          cell: ({ reason }) => {
            const [tone, label]: [Tone, string] = reason ? REASONS[reason] : ["ok", "Takes it"];
            return <Badge tone={tone}>{label}</Badge>;
          },
        },
        { name: "Why", class: "grow", cell: (verdict) => explain(verdict, delivered.has(verdict.subscription.name)) },
      ]}
    />
  );
  return (
    <Card title="Who takes it, and why">
      {near.length > 0 ? (
        table(near)
      ) : (
        <Empty title="No Subscription listens to this source">
          Name <code>{event.source.name}</code> in a Subscription's <code>sources</code>. Stored events can be replayed
          into it afterwards.
        </Empty>
      )}
      {far.length > 0 && (
        <details class="rest">
          <summary>{counted(far.length, "Subscription")} with other sources</summary>
          {table(far)}
        </details>
      )}
    </Card>
  );
}
