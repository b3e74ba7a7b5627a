import type { ComponentChildren, VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { Connections } from "../../../admin/schemas/overview.js";
import type { Resource } from "../../../resources/resource.js";
import { Badge } from "../../components/badges.js";
import { Loaded } from "../../components/loaded.js";
import { Notice } from "../../components/notice.js";
import { Page } from "../../components/page.js";
import { below } from "../../data/api.js";
import type { Action } from "../../data/use-action.js";
import { STATUS_MS, useQuery } from "../../data/use-query.js";
import { healthOf } from "../../health.js";

export interface Known<R extends Resource> extends Connections {
  resource: R;
  /** The resource as JSON text. */
  text: string;
}

interface Props<R extends Resource> {
  of: ResourceRef;
  note?: Action["note"];
  actions?(known: Known<R>): ComponentChildren;
  children(known: Known<R>): ComponentChildren;
}

/** What the pages of all three kinds share: the name, the health, and what is wrong. */
export function ResourcePage<R extends Resource>({ of, note, actions, children }: Props<R>): VNode {
  const { data: resource, text = "", error } = useQuery<R>(below(of), STATUS_MS);
  const connections = useQuery<Connections>(below(of, ["connections"]), STATUS_MS);
  const known = resource && connections.data && { ...connections.data, resource, text };
  const health = known && healthOf(known.node);
  return (
    <Page
      title={of.name}
      over={`${of.kind} in ${of.namespace}`}
      badge={health && <Badge tone={health.tone}>{health.label}</Badge>}
      actions={known && actions?.(known)}
      note={note}
    >
      <Loaded query={{ data: known, error: error ?? connections.error }}>
        {(loaded) => (
          <>
            {loaded.node.ready === "False" && <Notice title="Not Ready">{loaded.node.message}</Notice>}
            {loaded.node.warning !== null && (
              <Notice tone="warn" title="This may not do what was meant">
                {loaded.node.warning}
              </Notice>
            )}
            {children(loaded)}
          </>
        )}
      </Loaded>
    </Page>
  );
}
