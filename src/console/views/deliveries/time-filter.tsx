import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { Choice, Moment } from "../../components/controls.js";
import { usePlace } from "../../place.js";

const MINUTES: Partial<Record<string, number>> = { "15m": 15, "1h": 60, "24h": 1440, "7d": 10_080 };

const OPTIONS: [string, string][] = [
  ["", "Any time"],
  ["15m", "Last 15 minutes"],
  ["1h", "Last hour"],
  ["24h", "Last 24 hours"],
  ["7d", "Last 7 days"],
  ["range", "Between…"],
];

export interface TimeRange {
  since?: string;
  until?: string;
}

/** An age counts from when it was chosen, so that pages and a replay all see the same range. */
export function useTimeRange(): TimeRange {
  const { time = "", since, until } = usePlace().query;
  return useMemo(() => {
    if (time === "range") return { since, until };
    const minutes = MINUTES[time];
    return typeof minutes === "number" ? { since: new Date(Date.now() - minutes * 60_000).toISOString() } : {};
  }, [time, since, until]);
}

export function TimeFilter(): VNode {
  const custom = usePlace().query.time === "range";
  return (
    <>
      <Choice name="time" label="Time" options={OPTIONS} />
      {custom && <Moment name="since" label="From" />}
      {custom && <Moment name="until" label="to" />}
    </>
  );
}
