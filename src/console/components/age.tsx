import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { formatAge, formatMoment } from "../text/format.js";

const AGE_TICK_MS = 5000;

export function Age({ time }: { time: string }): VNode {
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => tick(Date.now()), AGE_TICK_MS);
    return () => clearInterval(timer);
  }, []);
  return (
    <time dateTime={time} title={formatMoment(time)}>
      {formatAge(time)}
    </time>
  );
}
