import type { VNode } from "preact";
import type { ResourceRef } from "../../admin/schemas/common.js";
import { keyOf, linkTo } from "../place.js";
import { formatCount } from "../text/format.js";

const MOST_LINKS = 12;

export function ResourceLink({ to }: { to: ResourceRef }): VNode {
  return (
    <a href={linkTo(to)} title={`${to.kind} ${to.namespace}/${to.name}`}>
      {to.name}
    </a>
  );
}

export function ResourceLinks({ to }: { to: ResourceRef[] }): VNode {
  return (
    <span class="several">
      {to.length === 0 && "None"}
      {to.slice(0, MOST_LINKS).map((resource) => (
        <ResourceLink key={keyOf(resource)} to={resource} />
      ))}
      {to.length > MOST_LINKS && `and ${formatCount(to.length - MOST_LINKS)} more`}
    </span>
  );
}
