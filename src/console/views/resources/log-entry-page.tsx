import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { DeliveryDetail } from "../../../admin/schemas/deliveries.js";
import { ActionButton } from "../../components/action-button.js";
import { Age } from "../../components/age.js";
import { StateBadge } from "../../components/badges.js";
import { BodyView, textBody } from "../../components/code.js";
import { Loaded } from "../../components/loaded.js";
import { Card, Page } from "../../components/page.js";
import { Facts, Pairs } from "../../components/pairs.js";
import { below, post } from "../../data/api.js";
import { useAction } from "../../data/use-action.js";
import { useQuery } from "../../data/use-query.js";
import { linkTo } from "../../place.js";
import { formatSeconds } from "../../text/format.js";
import { outcomeOf } from "../deliveries/delivery-table.js";
import { RequestCard } from "../deliveries/request-card.js";

/** An entry of a provider's own log. */
export function LogEntryPage({ webhook, id }: { webhook: ResourceRef; id: string }): VNode {
  const query = useQuery<DeliveryDetail>(below(webhook, ["deliveries", id]));
  const action = useAction();
  const redeliver = async (report: (text: string) => void): Promise<void> => {
    await post(below(webhook, ["deliveries", id, "attempts"]));
    report("The provider was asked to send it again. It will be a new entry of the log.");
  };
  const actions = query.data && (
    <ActionButton action={action} icon="replay" primary work={redeliver}>
      Redeliver
    </ActionButton>
  );
  return (
    <Page
      title={query.data?.type || "Log entry"}
      over={`Provider's log · ${id}`}
      badge={query.data && <StateBadge delivery={query.data} />}
      actions={actions}
      note={action.note}
    >
      <Loaded query={query}>
        {(entry) => (
          <>
            <Card>
              <Facts
                facts={{
                  Webhook: <a href={linkTo(webhook, [], { tab: "log" })}>{webhook.name}</a>,
                  Sent: <Age time={entry.delivered_at} />,
                  Outcome: outcomeOf(entry),
                  Took: formatSeconds(entry.duration),
                  Guid: <code>{entry.guid}</code>,
                }}
              />
            </Card>
            <div class="columns">
              <RequestCard delivery={entry} />
              <Card title="Reply">
                <Pairs title="Headers" pairs={Object.entries(entry.response.headers)} />
                <BodyView body={textBody(entry.response.payload)} />
              </Card>
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}
