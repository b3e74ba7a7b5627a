import { Problem } from "./problem.js";

export const DURATION_PATTERN = "^([0-9]{1,6}(ms|s|m|h|d)){1,3}$";
export const DURATION_HINT = "write a whole number and a unit, such as 30s, 5m, 1h30m or 7d";

const UNIT_MS: Readonly<Record<string, number>> = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };
const DURATION = new RegExp(DURATION_PATTERN);

/** Milliseconds of text such as `500ms`, `1h30m` or `7d`. */
export function parseDuration(text: string): number {
  if (!DURATION.test(text)) {
    const message = `${JSON.stringify(text)} is not a duration: ${DURATION_HINT}`;
    throw new Problem("InvalidDuration", message, { terminal: true });
  }
  let total = 0;
  for (const [, amount, unit = ""] of text.matchAll(/(\d+)(ms|s|m|h|d)/g))
    total += Number(amount) * (UNIT_MS[unit] ?? 0);
  return total;
}

/** The largest whole unit, as kubectl shows an age: `45s`, `3h`. */
export function formatDuration(ms: number): string {
  const [unit, size] = Object.entries(UNIT_MS).find(([, length]) => ms >= 2 * length || ms === length) ?? ["s", 1000];
  return `${Math.max(0, Math.floor(ms / size))}${unit}`;
}
