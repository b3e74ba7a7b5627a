import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { FlowNode, Overview } from "../../../admin/schemas/overview.js";
import type { Subscription } from "../../../resources/resource.js";
import { ActionButton } from "../../components/action-button.js";
import { ResourceLink } from "../../components/badges.js";
import { Loaded } from "../../components/loaded.js";
import { Tabs, useTab } from "../../components/navigation.js";
import { Notice } from "../../components/notice.js";
import { Card, Page } from "../../components/page.js";
import { Facts } from "../../components/pairs.js";
import { below, call } from "../../data/api.js";
import { useAction } from "../../data/use-action.js";
import { STATUS_MS, useQuery } from "../../data/use-query.js";
import { link, pathOf } from "../../place.js";
import { counted, formatCount } from "../../text/format.js";
import { BulkReplay } from "../deliveries/bulk-replay.js";
import { DeliveryBrowser } from "../deliveries/delivery-browser.js";
import { keyOf } from "../overview/health.js";
import { Complaints, Manifest, placeOf, ReadyBadge } from "./resource-parts.js";

const TABS = { deliveries: "Deliveries", manifest: "Spec and status" };
const MOST_SOURCES = 12;

async function ping(subscription: ResourceRef): Promise<void> {
  const { headers } = await call(below(subscription, ["pings"]), { method: "POST" });
  location.assign(link(["deliveries", ...(headers.get("location")?.split("/").slice(-1) ?? [])]));
}

function playgroundLink({ spec }: Subscription, source: ResourceRef): string {
  const { template } = spec.payload ?? {};
  const text = template === undefined ? undefined : JSON.stringify(template, null, 2);
  return link(["playground"], { source: keyOf(source), filter: spec.filter, template: text });
}

export function SubscriptionPage({ subscription }: { subscription: ResourceRef }): VNode {
  const query = useQuery<Subscription>(below(subscription), STATUS_MS);
  const { nodes } = useQuery<Overview>(pathOf(["overview"], { namespace: subscription.namespace })).data ?? {};
  const node = nodes?.find((candidate) => keyOf(candidate) === keyOf(subscription));
  const action = useAction();
  const tab = useTab(TABS);
  const actions = query.data && (
    <>
      {node?.sources[0] && (
        <a class="button" href={playgroundLink(query.data, node.sources[0])}>
          Open in playground
        </a>
      )}
      <ActionButton action={action} icon="ping" work={() => ping(subscription)}>
        Ping
      </ActionButton>
      <BulkReplay subscription={subscription} />
    </>
  );
  return (
    <Page
      title={subscription.name}
      over={placeOf(subscription)}
      badge={<ReadyBadge resource={query.data} />}
      actions={actions}
      note={action.note}
    >
      <Loaded query={query}>
        {(resource) => (
          <>
            <Complaints resource={resource} />
            <Summary resource={resource} node={node} />
            <Tabs tabs={TABS} />
            {tab === "deliveries" ? <DeliveryBrowser subscription={subscription} /> : <Manifest text={query.text} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Summary({ resource: { spec, status }, node }: { resource: Subscription; node?: FlowNode }): VNode {
  const { pending = 0, succeeded = 0, failed = 0 } = status?.deliveries ?? {};
  const { sources = [], destination } = node ?? {};
  return (
    <>
      {status?.filterErrors ? (
        <Notice
          tone="warn"
          title={`The filter failed on ${counted(status.filterErrors, "event")}, which did not match`}
        >
          {status.lastFilterError}
        </Notice>
      ) : null}
      <Card>
        <Facts
          facts={{
            From: sources.length > 0 && (
              <span class="several">
                {sources.slice(0, MOST_SOURCES).map((source) => (
                  <ResourceLink key={keyOf(source)} to={source} />
                ))}
                {sources.length > MOST_SOURCES && `and ${formatCount(sources.length - MOST_SOURCES)} more`}
              </span>
            ),
            Events: spec.events?.join(", ") ?? "All but ping",
            Filter: spec.filter && <code>{spec.filter}</code>,
            To: destination?.resource ? <ResourceLink to={destination.resource} /> : destination?.label,
            Waiting: formatCount(pending),
            Succeeded: formatCount(succeeded),
            Failed: formatCount(failed),
          }}
        />
      </Card>
    </>
  );
}
