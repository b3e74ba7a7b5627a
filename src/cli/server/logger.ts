import { pino } from "pino";
import type { LogFields, Logger } from "../../core/logger.js";
import { printable } from "../../core/text.js";
import { type Paint, painterFor, type Style } from "../colour.js";

type LogLevel = keyof Logger;

export interface LogSettings {
  level: LogLevel;
  /** If absent: text on a terminal, and JSON elsewhere. */
  format?: "text" | "json";
}

interface Output {
  isTTY?: boolean;
  write(line: string): unknown;
}

const LEVEL_STYLES: Record<LogLevel, Style> = { debug: "dim", info: "cyan", warn: "yellow", error: "red" };

function readable(line: string, paint: Paint): string {
  const { level, time, msg, ...fields }: LogFields & { level: LogLevel; time: string; msg: string } = JSON.parse(line);
  const pairs = Object.entries(fields).map(([name, value]) => {
    const text = printable(String(value));
    return ` ${paint("dim", `${name}=`)}${/^\S+$/.test(text) ? text : `"${text}"`}`;
  });
  const clockTime = new Date(time).toTimeString().slice(0, 8);
  const label = paint(LEVEL_STYLES[level], level.toUpperCase().padEnd(5));
  return `${paint("dim", clockTime)} ${label} ${printable(msg)}${pairs.join("")}\n`;
}

export function createLogger({ level, format }: LogSettings, output: Output): Logger {
  const paint = painterFor(output);
  const asText = format ? format === "text" : output.isTTY;
  const logger = pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: (line) => void output.write(asText ? readable(line, paint) : line) },
  );
  const at =
    (name: LogLevel): Logger[LogLevel] =>
    (message, fields = {}) =>
      logger[name](fields, message);
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}
