import type { Json } from "../../../core/json.js";

function spellings(words: string, value: Json): [string, Json][] {
  return words
    .split(" ")
    .flatMap((word) => [word, word.toUpperCase(), word.replace(/[a-z]/, (first) => first.toUpperCase())])
    .map((spelling) => [spelling, value]);
}

const WORDS = new Map<string, Json>([
  ["", null],
  [".NaN", Number.NaN],
  ...spellings("~ null", null),
  ...spellings("y yes true on", true),
  ...spellings("n no false off", false),
  ...spellings(".inf +.inf -.inf", Number.POSITIVE_INFINITY),
  [".nan", Number.NaN],
  [".NAN", Number.NaN],
]);

const INTEGER = /^([-+]?)(0x[0-9a-f]+|0o?[0-7]+|0b[01]+|[0-9]+)$/i;
const FLOAT = /^[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)(e[-+]?[0-9]+)?$/i;
// Past this a run of digits overflows a double, and kubectl keeps it as text.
const LONGEST_NUMBER = 309;

function numberOf(digits: string): number | bigint | undefined {
  const [, sign, magnitude] = INTEGER.exec(digits) ?? [];
  if (magnitude === undefined) {
    // Adding zero turns -0 into 0, which is what JSON makes of it.
    return FLOAT.test(digits) && Number.isFinite(Number(digits)) ? Number(digits) + 0 : undefined;
  }
  const exact = BigInt(magnitude.replace(/^0(?=[0-7]+$)/, "0o")) * (sign === "-" ? -1n : 1n);
  return Number.isSafeInteger(Number(exact)) ? Number(exact) : exact;
}

/**
 * What kubectl makes of an unquoted scalar: YAML 1.1, but that dates and `1:30` stay text. Integers are exact at any
 * size.
 */
export function plainScalar(source: string): Json {
  const word = WORDS.get(source);
  if (word !== undefined) return word;
  if (source.length > LONGEST_NUMBER || !/^[-+.0-9]/.test(source)) return source;
  return numberOf(source.replaceAll("_", "")) ?? source;
}
