import type { VNode } from "preact";
import type { RequestItem } from "../../../admin/schemas/bins.js";
import { Age } from "../../components/age.js";
import { Live } from "../../components/badges.js";
import { Search } from "../../components/controls.js";
import { Empty } from "../../components/empty.js";
import { Loaded } from "../../components/loaded.js";
import { Pager } from "../../components/navigation.js";
import { Card } from "../../components/page.js";
import { LIVE_MS, useQuery } from "../../data/use-query.js";
import { link, pathOf, usePlace } from "../../place.js";
import { RequestPane } from "./request-pane.js";

interface Props {
  /** The bin's path in the API, and in the console. */
  api: string[];
  page: string[];
  url: string;
  /** Without one, the pane follows the newest request. */
  selected?: string;
}

export function Requests({ api, page, selected, url }: Props): VNode {
  const { cursor, search } = usePlace().query;
  const query = useQuery<RequestItem[]>(pathOf([...api, "requests"], { cursor, query: search?.trim() }), LIVE_MS);
  const shown = selected ?? query.data?.[0]?.id;
  if (query.data?.length === 0 && !search && !cursor && !selected) {
    return (
      <Card>
        <Empty title="Waiting for the first request" command={`curl --json '{"hello": "world"}' ${url}`}>
          Whatever is sent to this bin appears here at once. Try it:
        </Empty>
      </Card>
    );
  }
  const entry = ({ id, method, title, from, received_at }: RequestItem): VNode => (
    <li key={id}>
      <a href={link([...page, id], { cursor, search })} aria-current={id === shown ? "true" : undefined}>
        <span class="tag">{method ?? "MAIL"}</span>
        <span class="box-title">{title || "(no subject)"}</span>
        <small>
          <Age time={received_at} /> · {from}
        </small>
      </a>
    </li>
  );
  return (
    <div class="inspector">
      <Card>
        <div class="toolbar">
          <Search name="search" label="Search requests" />
          {cursor === undefined && <Live />}
        </div>
        <Loaded query={query}>
          {(items) =>
            items.length > 0 ? (
              <ul class="requests" aria-label="Requests">
                {items.map(entry)}
              </ul>
            ) : (
              <Empty title="No request matches">
                Try a word of the body, or <code>method:POST</code>.
              </Empty>
            )
          }
        </Loaded>
        <Pager next={query.next} />
      </Card>
      {shown && <RequestPane key={shown} path={pathOf([...api, "requests", shown])} />}
    </div>
  );
}
