import type { ComponentChildren, VNode } from "preact";
import type { Token } from "../../../admin/schemas/bins.js";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { CaptureToken } from "../../../resources/resource.js";
import { Copyable } from "../../components/copy-button.js";
import { Loaded } from "../../components/loaded.js";
import { Card, Page } from "../../components/page.js";
import { Facts } from "../../components/pairs.js";
import { ResourceLinks } from "../../components/resource-links.js";
import { STATUS_MS, useQuery } from "../../data/use-query.js";
import { pathOf } from "../../place.js";
import { formatCount, formatMoment } from "../../text/format.js";
import { ResourcePage } from "../resources/resource-page.js";
import { Requests } from "./requests.js";

interface Summary {
  url?: string;
  email?: string | null;
  requests?: number;
}

function BinFacts({ bin, more }: { bin: Summary; more: Record<string, ComponentChildren> }): VNode {
  const { url, email, requests = 0 } = bin;
  return (
    <Card>
      <Facts
        facts={{
          URL: url && <Copyable text={url} what="URL" />,
          Email: email && <Copyable text={email} what="address" />,
          Requests: formatCount(requests),
          ...more,
        }}
      />
    </Card>
  );
}

export function Inspector({ token, selected }: { token: ResourceRef; selected?: string }): VNode {
  const { namespace, name } = token;
  const paths = { api: ["namespaces", namespace, "capturetokens", name], page: ["capturetokens", namespace, name] };
  return (
    <ResourcePage<CaptureToken> of={token}>
      {({ resource: { status = {} }, subscriptions }) => (
        <>
          <BinFacts
            bin={status}
            more={{ Subscriptions: subscriptions.length > 0 && <ResourceLinks to={subscriptions} /> }}
          />
          {status.url && <Requests {...paths} selected={selected} url={status.url} />}
        </>
      )}
    </ResourcePage>
  );
}

/** Of a bin that was made through `/token`, and so is no resource. */
export function TokenInspector({ name, selected }: { name: string; selected?: string }): VNode {
  const path = ["tokens", name];
  const query = useQuery<Token>(pathOf(path), STATUS_MS);
  return (
    <Page title={query.data?.alias ?? name} over="Token">
      <Loaded query={query}>
        {(token) => (
          <>
            <BinFacts bin={token} more={{ Expires: token.expires_at && formatMoment(token.expires_at) }} />
            <Requests api={path} page={path} selected={selected} url={token.url} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
