import { Environment } from "@marcbachmann/cel-js";
import { isJsonObject } from "../../core/json.js";
import type { Rule } from "../fields.js";
import { memberSchema, type Schema } from "./schema.js";

// Kubernetes shows a field that is named like one of CEL's keywords as `__name__`.
const KEYWORDS = new Set(
  "true false null in as break const continue else for function if import let loop package namespace return var void while".split(
    " ",
  ),
);

const programs = new Map<string, (variables: { self: unknown }) => unknown>();
let environment: Environment | undefined;

/** The patterns are the schemas' own, so RegExp will do, but it lacks RE2's leading `(?i)`. */
function matches(text: string, pattern: string): boolean {
  return new RegExp(pattern.replace(/^\(\?i\)/, ""), pattern.startsWith("(?i)") ? "iu" : "u").test(text);
}

function programOf(rule: string): (variables: { self: unknown }) => unknown {
  environment ??= new Environment()
    .registerVariable("self", "dyn")
    .registerFunction("string.matchesRe2(string): bool", matches);
  const program = programs.get(rule) ?? environment.parse(rule.replaceAll(".matches(", ".matchesRe2("));
  programs.set(rule, program);
  return program;
}

/** A value as the API server shows it to a rule. */
function asSelf(schema: Schema | undefined, value: unknown): unknown {
  if (!schema) return value;
  if (schema.type === "integer") return BigInt(value as number);
  if (Array.isArray(value)) return value.map((item) => asSelf(schema.items, item));
  if (!isJsonObject(value)) return value;
  return new Map(
    Object.entries(value).map(([name, member]) => [
      schema.properties && KEYWORDS.has(name) ? `__${name}__` : name,
      asSelf(memberSchema(schema, name), member),
    ]),
  );
}

/** The messages of the rules that a well-formed value breaks. As in Kubernetes, a rule that fails to run is broken. */
export function brokenRules(rules: readonly Rule[], schema: Schema, value: unknown): string[] {
  const self = asSelf(schema, value);
  const holds = ({ rule }: Rule): boolean => {
    const program = programOf(rule);
    try {
      return program({ self }) === true;
    } catch {
      return false;
    }
  };
  return rules.filter((rule) => !holds(rule)).map(({ message }) => message);
}
