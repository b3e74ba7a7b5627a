import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { Webhook } from "../../../resources/resource.js";
import { ActionButton } from "../../components/action-button.js";
import { Age } from "../../components/badges.js";
import { Copyable } from "../../components/empty.js";
import { Loaded } from "../../components/loaded.js";
import { Tabs, useTab } from "../../components/navigation.js";
import { Card, Page } from "../../components/page.js";
import { Facts } from "../../components/pairs.js";
import { below, call } from "../../data/api.js";
import { useAction } from "../../data/use-action.js";
import { STATUS_MS, useQuery } from "../../data/use-query.js";
import { Complaints, Manifest, placeOf, ReadyBadge } from "./resource-parts.js";
import { Events, ProviderLog, Refusals } from "./webhook-lists.js";

/** Whether a provider sends to a hook that Hookwright manages. Only then can it be asked for a ping or its log. */
const isManagedSource = ({ status }: Webhook): boolean => Boolean(status?.url && status.externalId);

export function WebhookPage({ webhook }: { webhook: ResourceRef }): VNode {
  const query = useQuery<Webhook>(below(webhook), STATUS_MS);
  const action = useAction();
  const ping = async (report: (text: string) => void): Promise<void> => {
    await call(below(webhook, ["pings"]), { method: "POST" });
    report("The provider was asked for a ping. Its outcome shows under Last ping.");
  };
  const actions = query.data && isManagedSource(query.data) && (
    <ActionButton action={action} icon="ping" work={ping}>
      Ping
    </ActionButton>
  );
  return (
    <Page
      title={webhook.name}
      over={placeOf(webhook)}
      badge={<ReadyBadge resource={query.data} />}
      actions={actions}
      note={action.note}
    >
      <Loaded query={query}>{(resource) => <Details webhook={webhook} resource={resource} text={query.text} />}</Loaded>
    </Page>
  );
}

function Details({ webhook, resource, text }: { webhook: ResourceRef; resource: Webhook; text?: string }): VNode {
  const { provider, url, externalId, secretName, recovered, lastPing } = resource.status ?? {};
  const tabs = {
    ...(url && { events: "Events", refused: "Refused" }),
    ...(isManagedSource(resource) && { log: "Provider's log" }),
    manifest: "Spec and status",
  };
  const tab = useTab(tabs);
  return (
    <>
      <Complaints resource={resource} />
      <Card>
        <Facts
          facts={{
            Provider: provider,
            URL: url && <Copyable text={url} what="URL" />,
            "Remote id": externalId,
            "Generated Secret": secretName,
            Recovered: recovered,
            "Last ping": lastPing && (
              <>
                {[lastPing.state, lastPing.message].filter(Boolean).join(": ")}, <Age time={lastPing.time} />
              </>
            ),
          }}
        />
      </Card>
      <Tabs tabs={tabs} />
      {tab === "events" && <Events webhook={webhook} />}
      {tab === "refused" && <Refusals webhook={webhook} />}
      {tab === "log" && <ProviderLog webhook={webhook} />}
      {tab === "manifest" && <Manifest text={text} />}
    </>
  );
}
