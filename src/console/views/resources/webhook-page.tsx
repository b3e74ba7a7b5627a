import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { Webhook } from "../../../resources/resource.js";
import { ActionButton } from "../../components/action-button.js";
import { Age } from "../../components/age.js";
import { Copyable } from "../../components/copy-button.js";
import { Tabs, useTab } from "../../components/navigation.js";
import { Card } from "../../components/page.js";
import { Facts } from "../../components/pairs.js";
import { ResourceLinks } from "../../components/resource-links.js";
import { below, call } from "../../data/api.js";
import { useAction } from "../../data/use-action.js";
import { ManifestCard } from "./manifest-card.js";
import { type Known, ResourcePage } from "./resource-page.js";
import { Events, ProviderLog, Refusals } from "./webhook-lists.js";

export function WebhookPage({ webhook }: { webhook: ResourceRef }): VNode {
  const action = useAction();
  const ping = async (report: (text: string) => void): Promise<void> => {
    await call(below(webhook, ["pings"]), { method: "POST" });
    report("The provider was asked for a ping. Its outcome shows under Last ping.");
  };
  const actions = (known: Known<Webhook>): VNode | false =>
    known.provider_log && (
      <ActionButton action={action} icon="ping" work={ping}>
        Ping
      </ActionButton>
    );
  return (
    <ResourcePage of={webhook} note={action.note} actions={actions}>
      {(known) => <Details {...known} />}
    </ResourcePage>
  );
}

function Details({ resource, node, subscriptions, provider_log, text }: Known<Webhook>): VNode {
  const { url, externalId, secretName, recovered, lastPing } = resource.status ?? {};
  const tabs = {
    ...(node.emits && { events: "Events", refused: "Refused" }),
    ...(provider_log && { log: "Provider's log" }),
    manifest: "Spec and status",
  };
  const tab = useTab(tabs);
  return (
    <>
      <Card>
        <Facts
          facts={{
            Provider: node.provider,
            URL: url && <Copyable text={url} what="URL" />,
            Subscriptions: <ResourceLinks to={subscriptions} />,
            "Remote id": externalId,
            "Generated Secret": secretName,
            Recovered: recovered || undefined,
            "Last ping": lastPing && (
              <>
                {[lastPing.state, lastPing.message].filter(Boolean).join(": ")}, <Age time={lastPing.time} />
              </>
            ),
          }}
        />
      </Card>
      {Object.keys(tabs).length > 1 && <Tabs tabs={tabs} />}
      {tab === "events" && <Events webhook={node} />}
      {tab === "refused" && <Refusals webhook={node} />}
      {tab === "log" && <ProviderLog webhook={node} />}
      {tab === "manifest" && <ManifestCard text={text} />}
    </>
  );
}
