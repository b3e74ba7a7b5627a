export interface Token {
  kind: "key" | "string" | "number" | "word" | "plain";
  text: string;
}

const LEXEME = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[[\]{},:]|[^\s[\]{},:"]+/g;
/** Deeper levels stay at this one, or a few kilobytes of brackets would become megabytes of spaces. */
const DEEPEST_INDENT = 32;

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function valueToken(lexeme: string, next: string | undefined): Token {
  if (lexeme.startsWith('"')) return { kind: next === ":" ? "key" : "string", text: lexeme };
  if (/^[[{]/.test(lexeme)) return { kind: "plain", text: lexeme.replace(/\s/g, "") };
  return { kind: /^[-\d]/.test(lexeme) ? "number" : "word", text: lexeme };
}

/** JSON text, indented. Only white space changes: numbers are never parsed, so big integers stay exact. */
export function jsonTokens(text: string): Token[] | undefined {
  if (!isJson(text)) return undefined;
  const lexemes = text.match(LEXEME) ?? [];
  let depth = 0;
  const newline = (step: number): string => {
    depth += step;
    return `\n${"  ".repeat(Math.min(depth, DEEPEST_INDENT))}`;
  };
  return lexemes.map((lexeme, index) => {
    if (lexeme === "{" || lexeme === "[") return { kind: "plain", text: lexeme + newline(1) };
    if (lexeme === "}" || lexeme === "]") return { kind: "plain", text: newline(-1) + lexeme };
    if (lexeme === ",") return { kind: "plain", text: lexeme + newline(0) };
    return lexeme === ":" ? { kind: "plain", text: ": " } : valueToken(lexeme, lexemes[index + 1]);
  });
}
