import { isJsonObject } from "../../core/json.js";
import type { CapturedRequest, SortingRange } from "../../store/bins/bins.js";
import { invalid } from "../api-error.js";
import { SEARCH } from "../limits.js";
import { toRecord } from "../request-record.js";
import { parseDate, type Span } from "./dates.js";
import { parseQuery, type Query } from "./parse-query.js";
import { textMatcher } from "./text-matcher.js";

export type Parameters = Readonly<Record<string, string | undefined>>;

/** Which requests are meant. Only `range` reaches the database, so a query is never part of any SQL. */
export interface Filter {
  range: Required<SortingRange>;
  /** Absent when all in the range match. */
  matches?: (request: CapturedRequest) => boolean;
  readsBodies: boolean;
}

export const ALL_TIME: Required<SortingRange> = { from: 0, to: Number.MAX_SAFE_INTEGER };

type Test = (request: CapturedRequest, texts: (field: string) => string[]) => boolean;
type Comparison = Extract<Query, { kind: "range" | "text" }>;

/** Dates are compared in microseconds, the unit of `sorting`. */
const NUMBERS: ReadonlyMap<string, (request: CapturedRequest) => number> = new Map([
  ["sorting", (request: CapturedRequest) => request.sorting],
  ["created_at", (request) => request.sorting],
  ["updated_at", (request) => request.updatedAt * 1000],
  ["size", (request) => request.size],
]);
const MAPS = ["headers", "query", "request", "files", "checks"];
const TEXTS = ["content", "uuid", "token_id", "type", "method", "url", "ip", "hostname", "user_agent", "note"];
const EMAIL_TEXTS = ["sender", "destinations", "message_id", "subject", "text_content", "html_content"];

/** From `date_from`, `date_to` and `query`. Throws a 422 that names what is wrong. */
export function compileFilter({ date_from, date_to, query }: Parameters, now: number): Filter {
  const filter: Filter = { range: { ...ALL_TIME }, readsBodies: false };
  if (date_from) narrow(filter, { from: dateSpan("date_from", date_from, now).from });
  if (date_to) narrow(filter, { to: dateSpan("date_to", date_to, now).to });
  if (!query?.trim()) return filter;

  const compile = (node: Query, required: boolean): Test => {
    if (node.kind === "not") {
      const test = compile(node.operand, false);
      return (...given) => !test(...given);
    }
    if ("operands" in node) {
      const tests = node.operands.map((operand) => compile(operand, required && node.kind === "and"));
      return (...given) => tests[node.kind === "and" ? "every" : "some"]((test) => test(...given));
    }
    const number = NUMBERS.get(node.field);
    filter.readsBodies ||= node.field === "content";
    if (!number) return textTest(node);
    const span = spanOf(node, now);
    if (required && (node.field === "sorting" || node.field === "created_at")) narrow(filter, span);
    return (request) => number(request) >= span.from && number(request) <= span.to;
  };
  const test = compile(parseQuery(query), true);
  return { ...filter, matches: (request) => test(request, textsOf(request)) };
}

function narrow({ range }: Filter, { from = range.from, to = range.to }: SortingRange): void {
  range.from = Math.min(Math.max(range.from, from), ALL_TIME.to);
  range.to = Math.max(Math.min(range.to, to), -1);
}

function dateSpan(field: string, text: string, now: number): Span {
  const span = parseDate(text, now);
  if (!span) throw invalid(field, 'needs a time such as "2026-01-31 08:15:00", or an expression such as now-1h');
  return { from: span.from * 1000, to: span.to * 1000 + 999 };
}

function spanOf(node: Comparison, now: number): Span {
  const read = (text: string): Span => {
    if (node.field.endsWith("_at")) return dateSpan(`query: ${node.field}`, text, now);
    if (!/^\d{1,20}$/.test(text)) throw invalid(`query: ${node.field}`, "needs a whole number");
    return { from: Number(text), to: Number(text) };
  };
  if (node.kind === "text") return node.pieces.join("*") === "*" ? ALL_TIME : read(node.pieces.join("*"));
  const { lower, upper } = node;
  const span = { ...ALL_TIME };
  if (lower) span.from = lower.inclusive ? read(lower.value).from : read(lower.value).to + 1;
  if (upper) span.to = upper.inclusive ? read(upper.value).to : read(upper.value).from - 1;
  return span;
}

function textTest(node: Comparison): Test {
  const { field } = node;
  if (![...TEXTS, ...EMAIL_TEXTS].includes(field) && !MAPS.includes(field.split(".")[0] ?? "")) {
    const known = [...TEXTS, ...EMAIL_TEXTS, ...NUMBERS.keys(), ...MAPS.map((map) => `${map}.<name>`)].join(", ");
    throw invalid("query", `has no field "${field}": put text with a colon in quotes, or use one of ${known}`);
  }
  if (node.kind === "range") throw invalid("query", `can compare only ${[...NUMBERS.keys()].join(", ")}`);
  const matches = textMatcher(node.pieces);
  return (_request, texts) => texts(field).some(matches);
}

/** Reads each field of a request once, however many terms name it. */
function textsOf(request: CapturedRequest): (field: string) => string[] {
  let record: unknown;
  let content: string[] | undefined;
  return (field) => {
    if (field === "content") {
      const { email } = request.details;
      // A raw email hides its words in base64, so its decoded parts are searched too.
      content ??= leaves([
        request.body.toString("utf8", 0, SEARCH.textLength),
        email?.subject,
        email?.text,
        email?.html,
      ]);
      return content;
    }
    record ??= toRecord({ ...request, body: Buffer.alloc(0) });
    const [name = "", ...path] = field.split(".");
    const key = name === "headers" ? path.join(".").toLowerCase() : path.join(".");
    return leaves(path.length === 0 ? member(record, name) : member(member(record, name), key));
  };
}

function member(value: unknown, key: string): unknown {
  return isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

function leaves(value: unknown): string[] {
  if (value === null || value === undefined) return [];
  return typeof value === "object" ? Object.values(value).flatMap(leaves) : [String(value)];
}
