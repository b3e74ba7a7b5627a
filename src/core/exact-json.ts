import { randomUUID } from "node:crypto";
import type { Json } from "./json.js";
import { Problem } from "./problem.js";

export const MAX_JSON_DEPTH = 256;
export const MAX_JSON_VALUES = 1_000_000;
/** Each costs some forty times what another value does. */
export const MAX_BIG_INTEGERS = 100_000;
const MAX_INTEGER_DIGITS = 1000;

// A big integer passes through the built-in parser and printer as a string that no sender can guess.
const MARK = `int-${randomUUID()}:`;
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, "g");
const NUMBER = /[-+.\deE]+/y;
const SHORTEST_UNSAFE = String(Number.MAX_SAFE_INTEGER).length;

type Span = [start: number, end: number];

/** Parses JSON, with integers past 2^53 as bigints. Throws `InvalidJson`, which never quotes the text. */
export function parseJson(text: string): Json {
  const spans = scan(text);
  const value = parseAsIs(text);
  if (spans.length === 0) return value;
  let marked = "";
  let copied = 0;
  for (const [start, end] of spans) {
    marked += `${text.slice(copied, start)}"${MARK}${text.slice(start, end)}"`;
    copied = end;
  }
  return JSON.parse(marked + text.slice(copied), (_key, item: Json) =>
    typeof item === "string" && item.startsWith(MARK) ? BigInt(item.slice(MARK.length)) : item,
  );
}

/** Undefined for text that `parseJson` refuses. */
export function tryParseJson(text: string): Json | undefined {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/** Like `JSON.stringify`, and writes a bigint as a number. */
export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    const mark = (_key: string, item: unknown): unknown => (typeof item === "bigint" ? MARK + item : item);
    return JSON.stringify(value, mark, indent).replace(MARKED, "$1");
  }
}

function parseAsIs(text: string): Json {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(String(error))?.[1];
    throw invalid(position === undefined ? "is not valid" : `is not valid at character ${Number(position) + 1}`);
  }
}

/** Enforces the limits before anything is built, and finds the integers that a double would round. */
function scan(text: string): Span[] {
  const spans: Span[] = [];
  let depth = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text.charCodeAt(at);
    switch (character) {
      case 0x22: // "
        at = closingQuote(text, at);
        break;
      case 0x5b: // [
      case 0x7b: // {
        depth += 1;
        values += 1;
        if (depth > MAX_JSON_DEPTH) throw invalid(`nests deeper than ${MAX_JSON_DEPTH} levels`);
        break;
      case 0x5d: // ]
      case 0x7d: // }
        depth -= 1;
        break;
      case 0x2c: // ,
        values += 1;
        break;
      default:
        if (startsNumber(character)) at = scanNumber(text, at, spans) - 1;
    }
    if (values > MAX_JSON_VALUES) throw invalid(`holds more than ${MAX_JSON_VALUES} values`);
  }
  return spans;
}

function startsNumber(character: number): boolean {
  return character === 0x2d || (character >= 0x30 && character <= 0x39);
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === 0x5c) before -= 1;
    if ((at - before) % 2 === 1) return at;
  }
  return text.length;
}

function scanNumber(text: string, start: number, spans: Span[]): number {
  NUMBER.lastIndex = start;
  NUMBER.test(text);
  const end = NUMBER.lastIndex;
  if (end - start < SHORTEST_UNSAFE) return end;
  const literal = text.slice(start, end);
  if (!/^-?\d+$/.test(literal) || Number.isSafeInteger(Number(literal))) return end;
  if (literal.length > MAX_INTEGER_DIGITS) throw invalid(`holds an integer of more than ${MAX_INTEGER_DIGITS} digits`);
  if (spans.length === MAX_BIG_INTEGERS) throw invalid(`holds more than ${MAX_BIG_INTEGERS} integers past 2^53`);
  spans.push([start, end]);
  return end;
}

function invalid(fault: string): Problem {
  return new Problem("InvalidJson", `The JSON ${fault}.`, { terminal: true });
}
