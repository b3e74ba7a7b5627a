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

export function syntaxMessage({ code }: YAMLError): string {
  return `invalid YAML: ${MESSAGES[code] ?? `unexpected text: ${INDENT}, or ${QUOTE_IT}`}`;
}
