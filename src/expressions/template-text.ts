import { ExpressionError } from "./expression-error.js";

type Piece = { text: string } | { source: string };

/** Splits a string into its literal text and the sources of its `$(...)`. */
export function splitTemplateText(text: string): Piece[] {
  const pieces: Piece[] = [];
  let done = 0;
  for (let opening = text.indexOf("$("); opening !== -1; opening = text.indexOf("$(", done)) {
    if (opening > done) pieces.push({ text: text.slice(done, opening) });
    const closing = closingParenthesis(text, opening);
    pieces.push({ source: text.slice(opening + 2, closing) });
    done = closing + 1;
  }
  if (done < text.length) pieces.push({ text: text.slice(done) });
  return pieces;
}

function closingParenthesis(text: string, opening: number): number {
  let depth = 0;
  for (let at = opening + 1; at < text.length; at++) {
    const character = text[at];
    if (character === '"' || character === "'") at = endOfString(text, at);
    else if (text.startsWith("//", at)) at = endOfLine(text, at);
    else if (character === "(") depth += 1;
    else if (character === ")" && --depth === 0) return at;
  }
  const message = `the $( at character ${opening + 1} is not closed: add ), or write $("$(") for the text itself`;
  throw new ExpressionError("InvalidExpression", message);
}

function endOfLine(text: string, from: number): number {
  const end = text.indexOf("\n", from);
  return end === -1 ? text.length : end;
}

/** The last character of the CEL string literal that opens at `start`. */
function endOfString(text: string, start: number): number {
  const triple = text.charAt(start).repeat(3);
  const quote = text.startsWith(triple, start) ? triple : text.charAt(start);
  const raw = text.charAt(start - 1).toLowerCase() === "r";
  for (let at = start + quote.length; at < text.length; at++) {
    if (text.startsWith(quote, at)) return at + quote.length - 1;
    if (text[at] === "\\" && !raw) at += 1;
  }
  return text.length;
}
