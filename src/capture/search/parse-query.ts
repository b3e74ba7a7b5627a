import { type ApiError, invalid } from "../api-error.js";
import { SEARCH } from "../limits.js";

interface Bound {
  value: string;
  inclusive: boolean;
}

export type Query =
  | { kind: "and" | "or"; operands: Query[] }
  | { kind: "not"; operand: Query }
  /** `pieces` is the text between wildcards. */
  | { kind: "text"; field: string; pieces: string[] }
  | { kind: "range"; field: string; lower?: Bound; upper?: Bound };

const QUOTED = /"((?:[^"\\]|\\.)*)"/sy;
const WORD = /((?:[^\s()"\\]|\\.)+)/sy;
const RANGE_END = /((?:[^\s\]}"\\]|\\.)+)/sy;
const FIELD = /((?:[^\s()":\\]|\\.)+):/sy;

/** Parses the part of Lucene's syntax that Webhook.site documents. Terms side by side must all match. */
export function parseQuery(source: string): Query {
  if (source.length > SEARCH.length) throw invalid("query", `may have at most ${SEARCH.length} characters`);
  return new Parser(source).parse();
}

const unescaped = (text: string): string => text.replace(/\\(.)/gs, "$1");

class Parser {
  readonly #source: string;
  #at = 0;
  #terms = 0;

  constructor(source: string) {
    this.#source = source.trim();
  }

  parse(): Query {
    const query = this.#or("content", 0);
    if (this.#at < this.#source.length) throw this.#expected("the end");
    return query;
  }

  #or(field: string, depth: number): Query {
    const operands = [this.#and(field, depth)];
    while (this.#take(/OR(?=[\s("]|$)|\|\|/y)) operands.push(this.#and(field, depth));
    return join("or", operands);
  }

  #and(field: string, depth: number): Query {
    const operands = [this.#unary(field, depth)];
    while (!this.#take(/(?=\)|OR(?:[\s("]|$)|\|\||$)/y)) {
      this.#take(/AND(?=[\s("]|$)|&&/y);
      operands.push(this.#unary(field, depth));
    }
    return join("and", operands);
  }

  #unary(field: string, depth: number): Query {
    if (depth > SEARCH.depth) throw invalid("query", `may nest at most ${SEARCH.depth} deep`);
    if (this.#take(/NOT(?=[\s("]|$)|[-!](?=\S)/y)) return { kind: "not", operand: this.#unary(field, depth + 1) };
    this.#take(/\+(?=\S)/y);
    const named = this.#take(FIELD)?.[1];
    const target = named === undefined ? field : unescaped(named);
    if (!this.#take(/\(/y)) return this.#term(target);
    const query = this.#or(target, depth + 1);
    if (!this.#take(/\)/y)) throw this.#expected('")"');
    return query;
  }

  #term(field: string): Query {
    this.#terms += 1;
    if (this.#terms > SEARCH.terms) throw invalid("query", `may have at most ${SEARCH.terms} terms`);
    if (field === "_exists_") return { kind: "text", field: this.#value(WORD), pieces: ["", ""] };
    const opening = this.#take(/[[{]/y)?.[0];
    if (opening) return this.#range(field, opening);
    const comparison = this.#take(/[<>]=?/y)?.[0];
    if (comparison) {
      const bound = { value: this.#value(WORD), inclusive: comparison.endsWith("=") };
      return { kind: "range", field, ...(comparison.startsWith(">") ? { lower: bound } : { upper: bound }) };
    }
    const word = this.#take(WORD)?.[1];
    const pieces = word === undefined ? [this.#value(WORD)] : word.split(/(?<!(?<!\\)\\)\*/).map(unescaped);
    return { kind: "text", field, pieces };
  }

  #range(field: string, opening: string): Query {
    const from = this.#value(RANGE_END);
    if (!this.#take(/TO\b/y)) throw this.#expected('"TO"');
    const to = this.#value(RANGE_END);
    const closing = this.#take(/[\]}]/y)?.[0];
    if (!closing) throw this.#expected('"]"');
    const lower = from === "*" ? undefined : { value: from, inclusive: opening === "[" };
    return { kind: "range", field, lower, upper: to === "*" ? undefined : { value: to, inclusive: closing === "]" } };
  }

  #value(bare: RegExp): string {
    const text = (this.#take(QUOTED) ?? this.#take(bare))?.[1];
    if (text === undefined) throw this.#expected("a word, or text between two quotes");
    return unescaped(text);
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    while (/\s/.test(this.#source.charAt(this.#at))) this.#at += 1;
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#source);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #expected(what: string): ApiError {
    return invalid("query", `does not parse: expected ${what} at character ${this.#at + 1}`);
  }
}

function join(kind: "and" | "or", operands: Query[]): Query {
  return operands.length === 1 && operands[0] ? operands[0] : { kind, operands };
}
