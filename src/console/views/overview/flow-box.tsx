import type { ComponentChildren, VNode } from "preact";
import { useContext } from "preact/hooks";
import type { FlowNode } from "../../../admin/schemas/overview.js";
import { Icon, type IconName } from "../../components/icon.js";
import { ServerContext } from "../../components/server-context.js";
import { type Health, healthOf } from "../../health.js";
import { linkTo } from "../../place.js";
import { counted, formatCount } from "../../text/format.js";
import { Bars, type Series } from "./bars.js";
import type { Stop } from "./lanes.js";

interface Face {
  icon: IconName;
  title: string;
  detail: ComponentChildren;
  href?: string;
  namespace?: string;
  health?: Health;
}

function detailOf({ deliveries, requests, provider }: FlowNode, health: Health): ComponentChildren {
  const parts: ComponentChildren[] =
    health.tone === "ok"
      ? []
      : [
          <b key="health" class={health.tone}>
            {health.label}
          </b>,
        ];
  if (provider !== null) parts.push(provider);
  if (requests !== null) parts.push(counted(requests, "request"));
  if (deliveries?.pending)
    parts.push(
      <b key="pending" class="warn">
        {formatCount(deliveries.pending)} waiting
      </b>,
    );
  if (deliveries?.failed)
    parts.push(
      <b key="failed" class="bad">
        {formatCount(deliveries.failed)} failed
      </b>,
    );
  if (deliveries && parts.length < 2) parts.push(`${formatCount(deliveries.succeeded)} delivered`);
  return parts.flatMap((part, index) => (index === 0 ? [part] : [" · ", part]));
}

function faceOf(stop: Stop): Face {
  switch (stop.type) {
    case "resource": {
      const { node } = stop;
      const health = healthOf(node);
      const icon = node.kind === "Webhook" && !node.emits ? "chat" : node.kind;
      return {
        icon,
        title: node.name,
        namespace: node.namespace,
        detail: detailOf(node, health),
        href: linkTo(node),
        health,
      };
    }
    case "missing": {
      const { kind, name } = stop.resource;
      return { icon: "alert", title: name, detail: `No such ${kind}`, health: { tone: "bad", label: "Missing" } };
    }
    case "address": {
      const [, title = stop.label, path] = /^https?:\/\/([^/?]+)(.*)$/.exec(stop.label) ?? [];
      return { icon: "http", title, detail: path || "HTTP" };
    }
    case "more":
      return {
        icon: "more",
        title: counted(stop.count, "more source"),
        detail: "Search to see one",
        href: linkTo(stop.of),
      };
  }
}

export function FlowBox(props: { stop: Stop; traffic?: Series; onPoint(key: string | undefined): void }): VNode {
  const { stop, traffic, onPoint } = props;
  const { icon, title, detail, href, namespace, health } = faceOf(stop);
  const severalNamespaces = (useContext(ServerContext)?.namespaces.length ?? 0) > 1;
  const Box = href ? "a" : "div";
  const enter = (): void => onPoint(stop.key);
  const leave = (): void => onPoint(undefined);
  return (
    <Box
      class={`box ${health?.tone ?? "idle"}`}
      href={href}
      title={stop.type === "address" ? stop.label : title}
      onPointerEnter={enter}
      onPointerLeave={leave}
      onFocus={enter}
      onBlur={leave}
    >
      <span class="tile">
        <Icon name={icon} />
      </span>
      <span class="box-text">
        <span class="box-title">
          {title} {severalNamespaces && <small>{namespace}</small>}
        </span>
        <span class="box-detail">{detail}</span>
      </span>
      {traffic && <Bars series={traffic} merge={4} />}
    </Box>
  );
}
