import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { Subscription } from "../../../resources/resource.js";
import { ActionButton } from "../../components/action-button.js";
import { Tabs, useTab } from "../../components/navigation.js";
import { Notice } from "../../components/notice.js";
import { Card } from "../../components/page.js";
import { Facts } from "../../components/pairs.js";
import { ResourceLink, ResourceLinks } from "../../components/resource-links.js";
import { below, call } from "../../data/api.js";
import { useAction } from "../../data/use-action.js";
import { keyOf, link } from "../../place.js";
import { counted, formatCount } from "../../text/format.js";
import { BulkReplay } from "../deliveries/bulk-replay.js";
import { DeliveryBrowser } from "../deliveries/delivery-browser.js";
import { ManifestCard } from "./manifest-card.js";
import { type Known, ResourcePage } from "./resource-page.js";

const TABS = { deliveries: "Deliveries", manifest: "Spec and status" };

async function ping(subscription: ResourceRef): Promise<void> {
  const { headers } = await call(below(subscription, ["pings"]), { method: "POST" });
  location.assign(link(["deliveries", ...(headers.get("location")?.split("/").slice(-1) ?? [])]));
}

function playgroundLink({ resource: { spec }, node, template }: Known<Subscription>): string {
  const [source] = node.sources;
  return link(["playground"], {
    source: source && keyOf(source),
    filter: spec.filter,
    template: template ?? undefined,
  });
}

export function SubscriptionPage({ subscription }: { subscription: ResourceRef }): VNode {
  const action = useAction();
  const actions = (known: Known<Subscription>): VNode => (
    <>
      <a class="button" href={playgroundLink(known)}>
        Playground
      </a>
      <ActionButton action={action} icon="ping" work={() => ping(subscription)}>
        Ping
      </ActionButton>
      <BulkReplay subscription={subscription} />
    </>
  );
  return (
    <ResourcePage of={subscription} note={action.note} actions={actions}>
      {(known) => <Details {...known} />}
    </ResourcePage>
  );
}

function Details({ resource: { spec, status }, node, text }: Known<Subscription>): VNode {
  const { pending = 0, succeeded = 0, failed = 0 } = status?.deliveries ?? {};
  const { sources, destination } = node;
  const tab = useTab(TABS);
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
            From: <ResourceLinks to={sources} />,
            Events: spec.events?.join(", ") ?? "All but ping",
            Filter: spec.filter && <code>{spec.filter}</code>,
            To: destination?.resource ? <ResourceLink to={destination.resource} /> : destination?.label,
            Waiting: formatCount(pending),
            Succeeded: formatCount(succeeded),
            Failed: formatCount(failed),
          }}
        />
      </Card>
      <Tabs tabs={TABS} />
      {tab === "deliveries" && (
        <DeliveryBrowser subscription={node} webhook={sources.find(({ kind }) => kind === "Webhook")} />
      )}
      {tab === "manifest" && <ManifestCard text={text} />}
    </>
  );
}
