import { Document, Scalar, visit } from "yaml";
import { printable, unicodeEscape } from "../core/text.js";

// kubectl reads `on`, `0777` and `1_000` as YAML 1.1 does, and editors as 1.2. This is wider than what either types.
const MAY_NOT_BE_TEXT = /^([-+.\d][-+.:\w]*|y|n|yes|no|on|off|true|false|null|<<|=)$/i;
const PLAIN_DURATION = /^\d+(ms|s|m|h|d)$/;
const UNSAFE = /[^\n -~]/g;

function escapeUnsafe(character: string): string {
  const kept = printable(character) === character && !/[\ufeff\ufffe\uffff]/.test(character);
  return kept ? character : unicodeEscape(character);
}

/** YAML that kubectl and Hookwright read back as the same value, and that is safe to print on a terminal. */
export function manifestYaml(value: unknown): string {
  const document = new Document(value, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, node) {
      const text = node.value;
      if (typeof text !== "string") return;
      const ambiguous = MAY_NOT_BE_TEXT.test(text) && !PLAIN_DURATION.test(text);
      const padded = text.includes("\n") && /^\s|[ \n]\n$| $/.test(text);
      if (ambiguous || padded || text.replace(UNSAFE, escapeUnsafe) !== text) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  // Such characters stand only in double quotes by now, where an escape means the same.
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }).replace(UNSAFE, escapeUnsafe);
}
