import type { ErrorCode, YAMLError } from "yaml";

const QUOTE_IT = "put the value in quotes";
const INDENT = "check the indentation of this line and the one before";

// The parser's own messages may quote the text, and the text may be a Secret's value.
const MESSAGES: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: "a backslash in double quotes starts an escape: double it, or use single quotes",
  BAD_INDENT: `${INDENT}, and that each [ and { is closed`,
  BAD_SCALAR_START: `an unquoted value cannot start with this character: ${QUOTE_IT}`,
  BLOCK_AS_IMPLICIT_KEY: `${INDENT}; if a value holds ": ", ${QUOTE_IT}`,
  BLOCK_IN_FLOW: "check for a missing comma or an unclosed [ or {",
  MISSING_CHAR: 'a closing quote or bracket, a comma, a "- " or a ": " is missing',
  MULTILINE_IMPLICIT_KEY: `a ": " is missing after a field's name, or else ${INDENT}`,
  TAB_AS_INDENT: "indent with spaces, not tabs",
  KEY_OVER_1024_CHARS: "a field's name may be 1024 characters at most",
};

/** What comes along when text is pasted or merged. */
const STRAYS: [RegExp, string][] = [
  [/^(<{7}|={7}|>{7})/m, "resolve the merge conflict"],
  [/^ *```/m, "remove the Markdown code fence"],
  [/^ *\/[/*]/m, 'a comment starts with "#", and JSON has none'],
  [/(^[ -]*|:)[\u00a0\u3000]/m, "replace the no-break or wide space with a plain one"],
];

/** `nearby` is the line of the error with its neighbours. */
export function syntaxMessage({ code }: YAMLError, nearby: string): string {
  const stray = STRAYS.find(([pattern]) => pattern.test(nearby))?.[1];
  return `invalid YAML: ${stray ?? MESSAGES[code] ?? `unexpected text: ${INDENT}, or ${QUOTE_IT}`}`;
}
