import type { VNode } from "preact";
import type { FlowNode, Overview } from "../../../admin/schemas/overview.js";
import { Badge } from "../../components/badges.js";
import { NamespaceChoice, Search } from "../../components/controls.js";
import { Empty } from "../../components/empty.js";
import { Loaded } from "../../components/loaded.js";
import { Card, Page } from "../../components/page.js";
import { type Column, RowLink, Table } from "../../components/table.js";
import { STATUS_MS, useQuery } from "../../data/use-query.js";
import { healthOf } from "../../health.js";
import { keyOf, linkTo, pathOf, usePlace } from "../../place.js";
import { formatCount } from "../../text/format.js";
import { matchesSearch } from "../overview/lanes.js";
import { TokenList } from "./token-list.js";

const EXAMPLE = "apiVersion: hookwright.dev/v1\nkind: CaptureToken\nmetadata: {name: debug}\nspec: {alias: debug}";

const COLUMNS: Column<FlowNode>[] = [
  { name: "State", cell: (node) => <Badge tone={healthOf(node).tone}>{healthOf(node).label}</Badge> },
  { name: "Name", class: "grow", cell: (node) => <RowLink href={linkTo(node)}>{node.name}</RowLink> },
  { name: "Namespace", class: "wide", cell: (node) => node.namespace },
  { name: "URL", class: "wide", cell: (node) => <code class="muted">{node.url}</code> },
  { name: "Requests", class: "end", cell: (node) => formatCount(node.requests ?? 0) },
];

export function BinList(): VNode {
  const { namespace, search = "" } = usePlace().query;
  const query = useQuery<Overview>(pathOf(["overview"], { namespace }), STATUS_MS);
  const actions = (
    <>
      <Search name="search" label="Search bins" />
      <NamespaceChoice />
    </>
  );
  return (
    <Page title="Bins" actions={actions}>
      <Card title="CaptureTokens">
        <Loaded query={query}>
          {({ nodes }) => {
            const rows = nodes.filter((node) => node.kind === "CaptureToken" && matchesSearch(node, search));
            if (rows.length > 0) return <Table rows={rows} keyOf={keyOf} columns={COLUMNS} />;
            return (
              <Empty title={search ? "No CaptureToken matches" : "No CaptureTokens yet"} command={EXAMPLE}>
                A CaptureToken records any request or email sent to it. Add one to your manifests:
              </Empty>
            );
          }}
        </Loaded>
      </Card>
      {!namespace && <TokenList />}
    </Page>
  );
}
