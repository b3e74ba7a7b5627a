import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { AttemptView, DeliveryDetail, DeliveryResult, Queued } from "../../../admin/schemas/deliveries.js";
import type { EventDetail } from "../../../admin/schemas/events.js";
import { ActionButton } from "../../components/action-button.js";
import { Age } from "../../components/age.js";
import { Badge, StateBadge } from "../../components/badges.js";
import { BodyView, textBody } from "../../components/code.js";
import { Empty } from "../../components/empty.js";
import { Loaded } from "../../components/loaded.js";
import { Tabs, useTab } from "../../components/navigation.js";
import { Card, Page } from "../../components/page.js";
import { Facts, Pairs } from "../../components/pairs.js";
import { ResourceLink } from "../../components/resource-links.js";
import { below, post } from "../../data/api.js";
import { useAction } from "../../data/use-action.js";
import { LIVE_MS, useQuery } from "../../data/use-query.js";
import { link, pathOf } from "../../place.js";
import { formatSeconds } from "../../text/format.js";
import { EventParts } from "../event-page.js";
import { outcomeOf } from "./delivery-table.js";
import { RequestCard } from "./request-card.js";

async function replay(subscription: ResourceRef, id: string): Promise<void> {
  const { ids } = await post<Queued>(below(subscription, ["deliveries", id, "attempts"]));
  location.assign(link(["deliveries", ...ids.slice(0, 1)]));
}

export function DeliveryPage({ id }: { id: string }): VNode {
  const query = useQuery<DeliveryDetail>(pathOf(["deliveries", id]), ({ state }) =>
    state === "pending" ? LIVE_MS : undefined,
  );
  const action = useAction();
  const subscription = query.data?.subscription;
  const actions = subscription && (
    <ActionButton action={action} icon="replay" primary work={() => replay(subscription, id)}>
      Replay
    </ActionButton>
  );
  return (
    <Page
      title={query.data?.type ?? "Delivery"}
      over={`${query.data?.redelivery ? "Replayed delivery" : "Delivery"} · ${id}`}
      badge={query.data && <StateBadge delivery={query.data} />}
      actions={actions}
      note={action.note}
    >
      <Loaded query={query}>{(delivery) => <Details delivery={delivery} />}</Loaded>
    </Page>
  );
}

function Details({ delivery }: { delivery: DeliveryDetail }): VNode {
  const { subscription, guid, next_attempt_at: next } = delivery;
  const tabs = {
    exchange: "As sent",
    event: "As received",
    ...(delivery.has_result && { result: "As it stands" }),
  };
  const tab = useTab(tabs);
  return (
    <>
      <Card>
        <Facts
          facts={{
            Source: <ResourceLink to={delivery.source} />,
            Subscription: subscription && <ResourceLink to={subscription} />,
            Queued: <Age time={delivery.delivered_at} />,
            Outcome: outcomeOf(delivery),
            "Next attempt": next && <Age time={next} />,
            Event: <a href={link(["events", guid])}>Who else takes it</a>,
          }}
        />
      </Card>
      <Tabs tabs={tabs} />
      {tab === "exchange" && (
        <div class="columns">
          <RequestCard delivery={delivery} />
          <Attempts log={delivery.attempt_log} />
        </div>
      )}
      {tab === "event" && <ReceivedEvent id={guid} />}
      {tab === "result" && subscription && <Result path={below(subscription, ["deliveries", delivery.id, "result"])} />}
    </>
  );
}

function Attempts({ log }: { log: AttemptView[] }): VNode {
  const entries = log.map(({ started_at, duration, status_code, cause, message, counted, response }, index) => (
    <details class="attempt" key={started_at} open={index === log.length - 1}>
      <summary>
        <b>Attempt {index + 1}</b>
        <Badge tone={cause ? "bad" : "ok"}>{status_code ? `${status_code}` : (cause ?? "OK")}</Badge>
        <span class="muted">
          {!counted && "not counted · "}
          {formatSeconds(duration)} · <Age time={started_at} />
        </span>
      </summary>
      {message && <p class="part">{message}</p>}
      {response && <Pairs title="Reply headers" pairs={Object.entries(response.headers)} />}
      {response && <BodyView title="Reply" body={response.body} />}
    </details>
  ));
  return (
    <Card title="Attempts">
      {log.length > 0 ? (
        entries.reverse()
      ) : (
        <Empty title="No attempt yet">
          It waits while its Subscription is suspended or not Ready, or for a rate limit or an earlier event.
        </Empty>
      )}
    </Card>
  );
}

function ReceivedEvent({ id }: { id: string }): VNode {
  const query = useQuery<EventDetail>(pathOf(["events", id]));
  return (
    <Card title="Event as received" aside={<code class="muted">{id}</code>}>
      <Loaded query={query}>{(event) => <EventParts event={event} />}</Loaded>
    </Card>
  );
}

function Result({ path }: { path: string }): VNode {
  const query = useQuery<DeliveryResult>(path);
  return (
    <Card title="What it made, fetched from the destination">
      <Loaded query={query}>
        {({ result }) => <BodyView title="Message" body={textBody(JSON.stringify(result))} />}
      </Loaded>
    </Card>
  );
}
