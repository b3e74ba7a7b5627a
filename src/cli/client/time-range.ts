import type { Command } from "commander";
import { DURATION_PATTERN, parseDuration } from "../../core/duration.js";
import { option, parsedBy } from "../options.js";

export interface RangeOptions {
  since?: string;
  until?: string;
}

const DATE_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** An age, or a date or time that is in UTC unless it names an offset, as every time that is printed is. */
function instant(text: string): string {
  if (new RegExp(DURATION_PATTERN).test(text))
    return new Date(Math.max(0, Date.now() - parseDuration(text))).toISOString();
  const [, date = "", time = "00:00", zone = "Z"] = DATE_TIME.exec(text) ?? [];
  const parsed = new Date(`${date}T${time}${zone}`);
  // February 30 parses, as a day in March.
  if (!Number.isNaN(parsed.getTime()) && new Date(date).toISOString().startsWith(date)) return parsed.toISOString();
  throw new Error("Give an age such as 2h, a date such as 2026-01-31, or a time such as 2026-01-31T09:00:00Z.");
}

export function withTimeRange(command: Command): Command {
  return command
    .addOption(option("--since <time>", "from this age (2h), date or time on, in UTC").argParser(parsedBy(instant)))
    .addOption(option("--until <time>", "up to this age, date or time").argParser(parsedBy(instant)));
}
