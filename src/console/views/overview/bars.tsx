import type { VNode } from "preact";
import { sum } from "../../text/format.js";

export interface Series {
  ok: number[];
  failed: number[];
}

interface Props {
  series: Series;
  /** Steps that make one bar. */
  merge?: number;
  /** The tooltip of a step. */
  describe?(step: number): string;
}

const HEIGHT = 100;
/** So that one failure among thousands still shows. */
const LOWEST_BAR = 5;

function merged(values: number[], size: number): number[] {
  return Array.from({ length: values.length / size }, (_, bar) => sum(values.slice(bar * size, (bar + 1) * size)));
}

function peakOf({ ok, failed }: Series): number {
  return Math.max(0, ...ok.map((count, step) => count + (failed[step] ?? 0)));
}

/** Stacked bars that stretch to their box. The figures beside them say the same in words. */
export function Bars({ series, merge = 1, describe }: Props): VNode {
  const bars = { ok: merged(series.ok, merge), failed: merged(series.failed, merge) };
  const peak = peakOf(bars);
  const scaled = (count = 0): number =>
    count === 0 ? 0 : Math.max(LOWEST_BAR, (count / peak) * (HEIGHT - LOWEST_BAR));
  return (
    <svg class="bars" viewBox={`0 0 ${bars.ok.length} ${HEIGHT}`} preserveAspectRatio="none" aria-hidden="true">
      {bars.ok.map((count, step) => {
        const [ok, failed] = [scaled(count), scaled(bars.failed[step])];
        const column = { x: step + 0.15, width: 0.7 };
        return (
          <g key={step}>
            {describe && <title>{describe(step)}</title>}
            <rect class="track" {...column} y={0} height={HEIGHT} />
            <rect class="ok" {...column} y={HEIGHT - ok} height={ok} />
            <rect class="failed" {...column} y={HEIGHT - ok - failed} height={failed} />
          </g>
        );
      })}
    </svg>
  );
}
