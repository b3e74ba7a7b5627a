import type { VNode } from "preact";
import type { RequestItem } from "../../../admin/schemas/bins.js";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { CaptureToken } from "../../../resources/resource.js";
import { Age, Live, ResourceLinks } from "../../components/badges.js";
import { Search } from "../../components/controls.js";
import { Copyable, Empty } from "../../components/empty.js";
import { Loaded } from "../../components/loaded.js";
import { Pager } from "../../components/navigation.js";
import { Card } from "../../components/page.js";
import { Facts } from "../../components/pairs.js";
import { below } from "../../data/api.js";
import { LIVE_MS, useQuery } from "../../data/use-query.js";
import { linkTo, usePlace } from "../../place.js";
import { formatCount } from "../../text/format.js";
import { ResourcePage } from "../resources/resource-page.js";
import { RequestPane } from "./request-pane.js";

interface Props {
  token: ResourceRef;
  /** Without one, the pane follows the newest request. */
  selected?: string;
}

export function Inspector({ token, selected }: Props): VNode {
  return (
    <ResourcePage<CaptureToken> of={token}>
      {({ resource, subscriptions }) => {
        const { url, email, requests = 0 } = resource.status ?? {};
        return (
          <>
            <Card>
              <Facts
                facts={{
                  URL: url && <Copyable text={url} what="URL" />,
                  Email: email && <Copyable text={email} what="address" />,
                  Requests: formatCount(requests),
                  Subscriptions: subscriptions.length > 0 && <ResourceLinks to={subscriptions} />,
                }}
              />
            </Card>
            {url && <Requests token={token} selected={selected} url={url} />}
          </>
        );
      }}
    </ResourcePage>
  );
}

function Requests({ token, selected, url }: Props & { url: string }): VNode {
  const { cursor, search } = usePlace().query;
  const query = useQuery<RequestItem[]>(below(token, ["requests"], { cursor, query: search?.trim() }), LIVE_MS);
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
      <a href={linkTo(token, [id], { cursor, search })} aria-current={id === shown ? "true" : undefined}>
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
      {shown && <RequestPane key={shown} token={token} id={shown} />}
    </div>
  );
}
