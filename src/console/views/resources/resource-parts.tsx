import type { VNode } from "preact";
import type { ResourceRef } from "../../../admin/schemas/common.js";
import type { Resource } from "../../../resources/resource.js";
import type { Condition } from "../../../resources/status.js";
import { Badge } from "../../components/badges.js";
import { BodyView, textBody } from "../../components/code.js";
import { Notice } from "../../components/notice.js";
import { Card } from "../../components/page.js";
import { healthOf } from "../overview/health.js";

// What the pages of all three kinds show.

function conditionOf({ status }: Resource, type: string): Condition | undefined {
  return status?.conditions?.find((condition) => condition.type === type);
}

export function placeOf({ kind, namespace }: ResourceRef): string {
  return `${kind} in ${namespace}`;
}

/** The flags that make a command mean this resource's namespace. */
export function namespaceFlag({ namespace }: ResourceRef): string {
  return namespace === "default" ? "" : ` -n ${namespace}`;
}

export function ReadyBadge({ resource }: { resource: Resource | undefined }): VNode | null {
  if (!resource) return null;
  const { status = "Unknown", reason = "Pending" } = conditionOf(resource, "Ready") ?? {};
  const suspended = "suspend" in resource.spec && resource.spec.suspend;
  const { tone, label } = healthOf({ ready: status, reason, suspended, warning: null });
  return <Badge tone={tone}>{label}</Badge>;
}

export function Complaints({ resource }: { resource: Resource }): VNode {
  const ready = conditionOf(resource, "Ready");
  const warning = conditionOf(resource, "Warning");
  return (
    <>
      {ready?.status === "False" && <Notice title="Not Ready">{ready.message}</Notice>}
      {warning?.status === "True" && (
        <Notice tone="warn" title={warning.reason}>
          {warning.message}
        </Notice>
      )}
    </>
  );
}

export function Manifest({ text }: { text: string | undefined }): VNode {
  return (
    <Card title="Spec and status" aside={<span class="muted">To change it, change its manifest</span>}>
      <BodyView title="As the server holds it" body={textBody(text ?? null)} />
    </Card>
  );
}
