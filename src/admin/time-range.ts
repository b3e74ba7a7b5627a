import { Problem } from "../core/problem.js";

interface TimeRange {
  since?: number;
  until?: number;
}

export function timeRange(query: { since?: string; until?: string }): TimeRange {
  const [since, until] = [query.since, query.until].map((text) => (text === undefined ? undefined : Date.parse(text)));
  if (Number.isNaN(since) || Number.isNaN(until))
    throw new Problem("InvalidRequest", "Write since and until as times such as 2026-01-31T09:00:00Z.");
  if (since !== undefined && until !== undefined && since > until)
    throw new Problem("InvalidRequest", "since is later than until. Swap them.");
  return { since, until };
}
