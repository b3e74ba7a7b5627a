import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Traffic } from "../../../admin/schemas/overview.js";
import { healthOf } from "../../health.js";
import { keyOf } from "../../place.js";
import { FlowBox } from "./flow-box.js";
import type { Lane, Stop } from "./lanes.js";
import { layOut, type Placed, type PlacedLane } from "./layout.js";

interface Edge {
  from: number;
  to: number;
  class: string;
}

/** In units of one row by one gap, so that the page needs no measuring. */
function Edges({ edges, rows, side }: { edges: Edge[]; rows: number; side: "in" | "out" }): VNode {
  return (
    <svg
      class={`edges ${side}`}
      style={{ gridRow: `2 / span ${rows}` }}
      viewBox={`0 0 1 ${rows}`}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      {edges.map(({ from, to, class: tone }, index) => (
        <path key={index} class={tone} d={`M0 ${from + 0.5}C.55 ${from + 0.5} .45 ${to + 0.5} 1 ${to + 0.5}`} />
      ))}
    </svg>
  );
}

function keysOf({ sources, subscription, destination }: Lane): (string | undefined)[] {
  return [...sources.map(({ key }) => key), subscription && keyOf(subscription), destination?.key];
}

const isBroken = (stop: Stop): boolean =>
  stop.type === "missing" || (stop.type === "resource" && healthOf(stop.node).tone === "bad");

export function Flow({ lanes, traffic }: { lanes: Lane[]; traffic: Traffic | undefined }): VNode {
  const [pointed, setPointed] = useState<string>();
  const { lanes: placed, rows } = layOut(lanes);
  const series = new Map(traffic?.series.map((entry) => [keyOf(entry.resource), entry]));
  const connected = placed.filter(({ lane }) => lane.subscription);

  const classOf = ({ lane }: PlacedLane, broken: boolean): string => {
    if (pointed !== undefined && keysOf(lane).includes(pointed)) return "lit";
    if (broken) return "broken";
    return lane.subscription?.suspended ? "paused" : "";
  };
  const incoming = connected.flatMap((at) =>
    at.sources.map(({ row, stop }) => ({ from: row, to: at.row, class: classOf(at, isBroken(stop)) })),
  );
  const outgoing = connected.map((at) => ({
    from: at.row,
    to: at.destination?.row ?? at.row,
    class: classOf(at, at.lane.subscription?.ready === "False" && !at.lane.subscription.suspended),
  }));
  const box = ({ stop, row, repeated }: Placed, column: string): VNode => (
    <div
      key={`${column} ${stop.key}`}
      class={`slot ${column}${repeated ? " repeated" : ""}`}
      style={{ gridRow: `${row + 2}` }}
    >
      <FlowBox stop={stop} traffic={series.get(stop.key)} onPoint={setPointed} />
    </div>
  );

  return (
    <div class="flow">
      <h3 class="source">Sources</h3>
      <h3 class="middle">Subscriptions</h3>
      <h3 class="destination">Destinations</h3>
      <Edges side="in" edges={incoming} rows={rows} />
      <Edges side="out" edges={outgoing} rows={rows} />
      {placed.map(({ lane, row, sources, destination }) => {
        const node = lane.subscription;
        return (
          <div class="lane" key={keysOf(lane).join()}>
            {sources.map((source) => box(source, "source"))}
            {node && box({ stop: { key: keyOf(node), type: "resource", node }, row, repeated: false }, "middle")}
            {destination && box(destination, "destination")}
          </div>
        );
      })}
    </div>
  );
}
