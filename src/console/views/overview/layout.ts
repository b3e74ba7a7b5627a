import type { Lane, Stop } from "./lanes.js";

export interface Placed {
  stop: Stop;
  row: number;
  /** An earlier lane draws it. It shows again only where lanes are stacked, as on a phone. */
  repeated: boolean;
}

export interface PlacedLane {
  lane: Lane;
  row: number;
  sources: Placed[];
  destination?: Placed;
}

/** Gives each box a row of its column. A box that lanes share stands beside the first of them. */
export function layOut(lanes: Lane[]): { lanes: PlacedLane[]; rows: number } {
  const sourceRows = new Map<string, number>();
  const destinationRows = new Map<string, number>();
  let rows = 0;
  const placed = lanes.map((lane) => {
    const row = rows;
    let nextSource = row;
    const sources = lane.sources.map((stop) => place(stop, sourceRows, () => nextSource++));
    const destination = lane.destination && place(lane.destination, destinationRows, () => row);
    rows = Math.max(row + 1, nextSource);
    return { lane, row, sources, destination };
  });
  return { lanes: placed, rows };
}

function place(stop: Stop, column: Map<string, number>, freeRow: () => number): Placed {
  const earlier = column.get(stop.key);
  const row = earlier ?? freeRow();
  column.set(stop.key, row);
  return { stop, row, repeated: earlier !== undefined };
}
