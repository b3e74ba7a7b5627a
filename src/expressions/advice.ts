const STRING_LITERAL = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;

/** Habits from other languages, by what gives them away outside a string. */
const HABITS: [RegExp, string][] = [
  [/\$[({]|\{\{/, "write the expression bare, as in body.action, with no $(...) or braces around it"],
  [/[“”‘’]/, "use straight quotes"],
  [/[!=]==|(?<![=!<>])=(?!=)/, "compare with == or !="],
  [/(?<![.\w])(and|or|not)\b/i, "write &&, || and ! for and, or and not"],
  [/\?\?|\?\.(?!\d)/, 'read a field that may be missing as in body.?title.orValue("none")'],
  [/\bheaders\.\w+-[a-z]/i, 'write a name that has a dash as in headers["x-team"]'],
  [/\.includes\(/, 'use text.contains("a"), or "a" in list'],
  [/\.to(Lower|Upper)Case\(/, "use lowerAscii() or upperAscii()"],
];

/** What to write in place of an expression that does not compile. `code` is the library's for the error. */
export function adviceFor(source: string, code: string | undefined, names: readonly string[]): string | undefined {
  if (code === "invalid_escape_sequence") return 'double the backslash, or write a raw string as in r"\\d+"';
  if (code === undefined) return undefined;
  const bare = source.replace(STRING_LITERAL, '""');
  const habit = HABITS.find(([pattern]) => pattern.test(bare))?.[1];
  return habit ?? (code === "unknown_variable" ? `use ${names.join(", ")}, or quote text` : undefined);
}
