import type { VNode } from "preact";
import type { Token } from "../../../admin/schemas/bins.js";
import { Pager } from "../../components/navigation.js";
import { Card } from "../../components/page.js";
import { type Column, RowLink, Table } from "../../components/table.js";
import { STATUS_MS, useQuery } from "../../data/use-query.js";
import { link, pathOf, usePlace } from "../../place.js";
import { formatCount } from "../../text/format.js";

const COLUMNS: Column<Token>[] = [
  {
    name: "Name",
    class: "grow",
    cell: ({ uuid, alias }) => <RowLink href={link(["tokens", uuid])}>{alias ?? uuid}</RowLink>,
  },
  { name: "URL", class: "wide", cell: ({ url }) => <code class="muted">{url}</code> },
  { name: "Requests", class: "end", cell: ({ requests }) => formatCount(requests) },
];

/** Absent where nobody uses `/token`. The search narrows the page that is shown. */
export function TokenList(): VNode | null {
  const { cursor, search = "" } = usePlace().query;
  const { data = [], next } = useQuery<Token[]>(pathOf(["tokens"], { cursor, per_page: 100 }), STATUS_MS);
  const rows = data.filter(({ uuid, alias }) =>
    `${uuid} ${alias ?? ""}`.toLowerCase().includes(search.trim().toLowerCase()),
  );
  if (rows.length === 0 && !next && !cursor) return null;
  return (
    <Card title="Made through /token">
      <Table rows={rows} keyOf={({ uuid }) => uuid} columns={COLUMNS} />
      <Pager next={next} />
    </Card>
  );
}
