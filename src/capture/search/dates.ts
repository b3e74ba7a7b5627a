/** Epoch milliseconds, both inclusive. A date stands for all of its day, and a time for all of its last unit. */
export interface Span {
  from: number;
  to: number;
}

const UNIT_MS: Readonly<Record<string, number>> = {
  w: 604_800_000,
  d: 86_400_000,
  h: 3_600_000,
  H: 3_600_000,
  m: 60_000,
  s: 1000,
};
const DAY_MS = 86_400_000;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?(\.\d{1,9})?(Z|[+-]\d\d:\d\d)?)?$/;
const MATH = /^(?:now|([^|]+)\|\|)((?:[+-]\d{1,6}[yMwdhHms]|\/[yMwdhHms]){0,8})$/;

/** Reads `2026-01-31 08:15:00`, ISO 8601, or an expression such as `now-7d/d`. Undefined if it is none of them. */
export function parseDate(text: string, now: number): Span | undefined {
  const [whole, anchor, steps = ""] = MATH.exec(text) ?? [];
  if (whole === undefined) return parseLiteral(text);
  let time = anchor === undefined ? now : (parseLiteral(anchor)?.from ?? Number.NaN);
  for (const [, amount, unit = ""] of steps.matchAll(/(?:([+-]\d+)|\/)(\w)/g))
    time = amount === undefined ? roundDown(time, unit) : add(time, Number(amount), unit);
  return Number.isNaN(time) ? undefined : { from: time, to: time };
}

function parseLiteral(text: string): Span | undefined {
  const [, day, minute, second, fraction, zone = "Z"] = DATE.exec(text) ?? [];
  // Date.parse takes the 31st of any month.
  if (day === undefined || new Date(day).getUTCDate() !== Number(day.slice(8))) return undefined;
  const from = Date.parse(`${day}T${minute ?? "00:00"}${second ?? ":00"}${fraction ?? ""}${zone}`);
  if (Number.isNaN(from)) return undefined;
  const lengths = [DAY_MS, 60_000, 1000, 1];
  return { from, to: from + (lengths[[minute, second, fraction].filter(Boolean).length] ?? 1) - 1 };
}

function add(time: number, amount: number, unit: string): number {
  const length = UNIT_MS[unit];
  if (length !== undefined) return time + amount * length;
  const date = new Date(time);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + (unit === "y" ? 12 * amount : amount));
  // A month before 31 March is the end of February.
  if (date.getUTCDate() !== day) date.setUTCDate(0);
  return date.getTime();
}

function roundDown(time: number, unit: string): number {
  const length = UNIT_MS[unit];
  const date = new Date(time);
  if (length === undefined) return Date.UTC(date.getUTCFullYear(), unit === "y" ? 0 : date.getUTCMonth());
  // Weeks start on Monday, and the epoch was a Thursday.
  const shift = unit === "w" ? 3 * DAY_MS : 0;
  return Math.floor((time + shift) / length) * length - shift;
}
