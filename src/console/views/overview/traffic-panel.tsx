import type { VNode } from "preact";
import type { FlowNode, Traffic } from "../../../admin/schemas/overview.js";
import { keyOf } from "../../place.js";
import { counted, formatCount, formatMoment, sum } from "../../text/format.js";
import { Bars, type Series } from "./bars.js";

const STEPS = 60;

function total(all: Series[]): Series {
  const add = (part: keyof Series): number[] =>
    Array.from({ length: STEPS }, (_, step) => sum(all.map((series) => series[part][step] ?? 0)));
  return { ok: add("ok"), failed: add("failed") };
}

function Chart(props: { title: string; failure: string; series: Series; traffic: Traffic | undefined }): VNode {
  const { title, failure, series, traffic } = props;
  const failed = sum(series.failed);
  const describe = (step: number): string => {
    const time = traffic ? formatMoment(Date.parse(traffic.start) + step * traffic.step_seconds * 1000) : "";
    return `${time}: ${series.ok[step]} ${title.toLowerCase()}, ${counted(series.failed[step] ?? 0, failure)}`;
  };
  return (
    <div class="card stat chart">
      <h2>{title}</h2>
      <p>
        <strong>{traffic ? formatCount(sum(series.ok)) : "–"}</strong>
        {failed > 0 && <b class="bad">{counted(failed, failure)}</b>}
      </p>
      <Bars series={series} describe={describe} />
    </div>
  );
}

/** Totals over the resources given. */
export function TrafficPanel({ nodes, traffic }: { nodes: FlowNode[]; traffic: Traffic | undefined }): VNode {
  const keys = new Set(nodes.map(keyOf));
  const series = traffic?.series.filter(({ resource }) => keys.has(keyOf(resource))) ?? [];
  const outgoing = series.filter(({ resource }) => resource.kind === "Subscription");
  const incoming = series.filter(({ resource }) => resource.kind !== "Subscription");
  const ready = nodes.filter((node) => node.ready === "True").length;
  const waiting = nodes.flatMap(({ deliveries }) => (deliveries?.pending ? [deliveries.pending] : []));
  return (
    <div class="stats">
      <Chart title="Received" failure="refusal" series={total(incoming)} traffic={traffic} />
      <Chart title="Delivered" failure="failed attempt" series={total(outgoing)} traffic={traffic} />
      <div class="card stat">
        <h2>Backlog</h2>
        <p>
          <strong>{formatCount(sum(waiting))}</strong>
        </p>
        <a href="#/deliveries?state=pending">See what waits</a>
      </div>
      <div class="card stat">
        <h2>Ready</h2>
        <p>
          <strong>{formatCount(ready)}</strong> <span class="muted">of {formatCount(nodes.length)}</span>
        </p>
        <progress aria-label="Ready resources" value={ready} max={nodes.length || 1} />
      </div>
    </div>
  );
}
