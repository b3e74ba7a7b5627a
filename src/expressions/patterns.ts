import { createRequire } from "node:module";
import type { RE2JS } from "re2js";
import { spend } from "./budget.js";
import { MAX_PATTERN_INSTRUCTIONS, MAX_PATTERN_LENGTH } from "./limits.js";

const require = createRequire(import.meta.url);

const COMPILE_STEPS = 1000;
const STEPS_PER_UNICODE_CLASS = 2000;
const STEPS_PER_FOLDED_RANGE = 40_000;
const STEPS_PER_INSTRUCTION = 20;
/** A match costs at most the text's length times the pattern's size. This many of those make a step. */
const WORK_PER_STEP = 4;

export type Pattern = (text: string) => boolean;

/** A regular expression that runs in linear time. */
export function compilePattern(source: string): Pattern {
  if (source.length > MAX_PATTERN_LENGTH)
    throw new RangeError(`a pattern may have at most ${MAX_PATTERN_LENGTH} characters`);
  spend(stepsToParse(source));
  // Loaded on first use: few manifests hold a pattern.
  const library: { RE2JS: typeof RE2JS } = require("re2js");
  const program = library.RE2JS.compile(source);
  const size = program.programSize();
  if (size > MAX_PATTERN_INSTRUCTIONS) throw new RangeError("the pattern repeats too much: lower its {n} counts");
  spend(size * STEPS_PER_INSTRUCTION);
  return (text) => {
    spend((text.length * size) / WORK_PER_STEP);
    return program.test(text);
  };
}

/** Paid first, since a pattern can come from an event. Ignoring case in a wide range visits each character of it. */
function stepsToParse(source: string): number {
  const unicodeClasses = source.match(/\\p/gi)?.length ?? 0;
  const wideRanges = /\(\?[a-z-]*i/i.test(source) ? (source.match(/-(\\x|[^ -~])/g)?.length ?? 0) : 0;
  return (
    COMPILE_STEPS +
    source.length * STEPS_PER_INSTRUCTION +
    unicodeClasses * STEPS_PER_UNICODE_CLASS +
    wideRanges * STEPS_PER_FOLDED_RANGE
  );
}
