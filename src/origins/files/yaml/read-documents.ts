import { Composer, type CST, type Document, Lexer, LineCounter, Parser } from "yaml";
import type { Position } from "../diagnostic.js";
import { MAX_DOCUMENT_TOKENS, MAX_NESTING } from "../limits.js";
import type { Pace } from "../pace.js";
import { ContentError } from "./content-error.js";
import { syntaxMessage } from "./syntax-message.js";
import { TOO_DEEP, ValueBuilder, type YamlDocument } from "./value-builder.js";

// Tab and line feed are the only control characters that YAML allows. A save that was cut short can leave zeros.
const CONTROL_CHARACTER = /[^\P{Cc}\t\n\u0085]/u;

/** Line ends of any system, and the byte-order marks that `cat` leaves where it joined two files. */
function normalized(text: string): string {
  return text.replace(/\r\n?/g, "\n").replace(/^\uFEFF+/gm, "");
}

const SEPARATOR = "--- ";
const LEXEMES_PER_PAUSE = 4096;

/** kubectl also takes JSON objects in a row, as jq prints them. Separating them adds no line. */
function separateJsonObjects(text: string): string {
  return text.startsWith("{") ? text.replace(/(?<=\})\n+(?=\{)/g, `$&${SEPARATOR}`) : text;
}

/** The parser's tokens, with the limits checked as it goes: composing them is recursive. */
async function* boundedTokens(
  text: string,
  parser: Parser,
  positionAt: (offset: number) => Position,
  pace: Pace,
): AsyncGenerator<CST.Token> {
  let [count, total] = [0, 0];
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      count = 0;
      yield token;
    }
    count += 1;
    total += 1;
    if (total % LEXEMES_PER_PAUSE === 0) await pace();
    // The stack also holds the document and the scalar being read.
    if (parser.stack.length > MAX_NESTING + 2) throw new ContentError(TOO_DEEP, positionAt(parser.offset));
    if (count > MAX_DOCUMENT_TOKENS) {
      const message = `this document is too large: the limit is ${MAX_DOCUMENT_TOKENS} tokens, so split it with "---"`;
      throw new ContentError(message, positionAt(parser.offset));
    }
  }
  yield* parser.end();
}

async function* composed(composer: Composer, tokens: AsyncIterable<CST.Token>): AsyncGenerator<Document.Parsed> {
  for await (const token of tokens) yield* composer.next(token);
  yield* composer.end();
}

function refuseControlCharacters(text: string): void {
  const offset = text.search(CONTROL_CHARACTER);
  if (offset === -1) return;
  const lines = text.slice(0, offset).split("\n");
  const position = { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  throw new ContentError("invalid YAML: remove the control character here, or save the file as UTF-8 text", position);
}

/** The documents of a YAML or JSON text, one at a time, without the empty ones. Throws a ContentError. */
export async function* readDocuments(source: string, pace: Pace): AsyncGenerator<YamlDocument> {
  const written = normalized(source);
  refuseControlCharacters(written);
  const text = separateJsonObjects(written);
  const lines = new LineCounter();
  lines.addNewLine(0);
  const positionAt = (offset: number): Position => {
    const { line, col } = lines.linePos(offset);
    const shifted = text.length > written.length && text.startsWith(SEPARATOR, offset - col + 1);
    return { line, column: shifted ? Math.max(1, col - SEPARATOR.length) : col };
  };
  const builder = new ValueBuilder(positionAt);
  // Scalars are typed by the builder. It also finds repeated keys, for which the composer takes quadratic time.
  const composer = new Composer({ schema: "failsafe", resolveKnownTags: false, merge: false, uniqueKeys: false });
  const documents = composed(composer, boundedTokens(text, new Parser(lines.addNewLine), positionAt, pace));
  const check = ([error]: Document["errors"]): void => {
    if (!error) return;
    const position = positionAt(error.pos[0]);
    const nearby = text.split("\n", position.line + 1).slice(-3);
    throw new ContentError(syntaxMessage(error, nearby.join("\n")), position);
  };
  for await (const { errors, contents } of documents) {
    check(errors);
    await pace();
    const document = contents && builder.document(contents);
    if (document && document.value !== null) yield document;
  }
  check(composer.streamInfo().errors);
}
