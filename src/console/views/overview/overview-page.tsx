import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { FlowNode, Overview, Traffic } from "../../../admin/schemas/overview.js";
import { Badge, Live } from "../../components/badges.js";
import { Choice, NamespaceChoice, Search } from "../../components/controls.js";
import { Empty } from "../../components/empty.js";
import { Loaded } from "../../components/loaded.js";
import { Card, Page } from "../../components/page.js";
import { STATUS_MS, useQuery } from "../../data/use-query.js";
import { healthOf, needsAttention, urgencyOf } from "../../health.js";
import { keyOf, linkTo, pathOf, usePlace } from "../../place.js";
import { formatCount } from "../../text/format.js";
import { Flow } from "./flow.js";
import { lanesOf, matchesSearch } from "./lanes.js";
import { TrafficPanel } from "./traffic-panel.js";

const LANES_AT_ONCE = 30;
const TROUBLES_AT_ONCE = 5;
const WINDOWS: [string, string][] = [
  ["", "Last hour"],
  ["24h", "Last 24 hours"],
];

export function OverviewPage(): VNode {
  const { namespace, window, search = "" } = usePlace().query;
  const overview = useQuery<Overview>(pathOf(["overview"], { namespace }), STATUS_MS);
  const traffic = useQuery<Traffic>(pathOf(["traffic"], { namespace, window }), window ? 60_000 : STATUS_MS).data;
  const actions = (
    <>
      <Search name="search" label="Search resources" />
      <NamespaceChoice />
      <Choice name="window" label="Traffic of" options={WINDOWS} />
    </>
  );
  return (
    <Page title="Overview" actions={actions}>
      <Loaded query={overview}>
        {({ nodes }) => {
          if (nodes.length === 0) return <NoResources />;
          const found = nodes.filter((node) => matchesSearch(node, search));
          return (
            <>
              <Troubles nodes={found.filter(needsAttention).sort((a, b) => urgencyOf(a) - urgencyOf(b))} />
              <TrafficPanel nodes={found} traffic={traffic} />
              <FlowCard key={search} nodes={nodes} search={search} traffic={traffic} />
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

function NoResources(): VNode {
  return (
    <Card>
      <Empty title="No resources yet" command="hookwright validate -f manifests/">
        Declare a Webhook to receive events and a Subscription to send them on, in the folder, repository or cluster
        that this server follows. They appear here as soon as they are read. To check the files first:
      </Empty>
    </Card>
  );
}

function More({ shown, total, onMore }: { shown: number; total: number; onMore(): void }): VNode | null {
  if (shown >= total) return null;
  return (
    <div class="pager">
      <span class="muted">
        {formatCount(shown)} of {formatCount(total)}
      </span>
      <button type="button" class="button" onClick={onMore}>
        Show more
      </button>
    </div>
  );
}

function Troubles({ nodes }: { nodes: FlowNode[] }): VNode | null {
  const [shown, setShown] = useState(TROUBLES_AT_ONCE);
  if (nodes.length === 0) return null;
  return (
    <Card title="Needs attention">
      <ul class="troubles">
        {nodes.slice(0, shown).map((node) => {
          const { tone, label } = healthOf(node);
          return (
            <li key={keyOf(node)}>
              <div>
                <a href={linkTo(node)}>{node.name}</a>
                <small>
                  {node.kind} in {node.namespace}
                </small>
              </div>
              <Badge tone={tone}>{label}</Badge>
              <p>{node.ready === "True" ? node.warning : node.message}</p>
            </li>
          );
        })}
      </ul>
      <More shown={shown} total={nodes.length} onMore={() => setShown(shown * 4)} />
    </Card>
  );
}

function FlowCard({ nodes, search, traffic }: { nodes: FlowNode[]; search: string; traffic?: Traffic }): VNode {
  const [shown, setShown] = useState(LANES_AT_ONCE);
  const lanes = useMemo(() => lanesOf(nodes, search), [nodes, search]);
  return (
    <Card title="Flow" aside={<Live />}>
      {lanes.length > 0 ? (
        <Flow lanes={lanes.slice(0, shown)} traffic={traffic} />
      ) : (
        <Empty title="Nothing matches">Search looks at names, namespaces, providers, reasons and destinations.</Empty>
      )}
      <More shown={shown} total={lanes.length} onMore={() => setShown(shown + LANES_AT_ONCE)} />
    </Card>
  );
}
