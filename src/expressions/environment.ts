import { type ASTNode, Environment } from "@marcbachmann/cel-js";
import { stringifyJson } from "../core/exact-json.js";
import { truncate } from "../core/text.js";
import { OverBudget, spend } from "./budget.js";
import { spendCharacters } from "./costs.js";
import { MAX_NESTING, MAX_NODES } from "./limits.js";
import { compilePattern } from "./patterns.js";
import { toJson } from "./values.js";

/** The library's interpreter, which it hands to functions and macros. Every node is evaluated through `run`. */
export interface Evaluator {
  run(node: ASTNode, scope: unknown): unknown;
  tryEval(node: ASTNode, scope: unknown): unknown;
  debugType(value: unknown): unknown;
  debugTypeDeep(value: unknown): unknown;
}

/** An error that is absorbed has still been built, with its stack. */
const STEPS_PER_ERROR = 200;

const ARITHMETIC: Record<string, (left: number, right: number) => number> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
};

export function createEnvironment(variables: readonly string[]): Environment {
  const environment = new Environment({
    enableOptionalTypes: true,
    homogeneousAggregateLiterals: false,
    limits: { maxDepth: MAX_NESTING, maxAstNodes: MAX_NODES },
  });
  for (const name of variables) environment.registerVariable(name, "dyn");
  addFunctions(environment);
  meter(evaluatorOf(environment));
  return environment;
}

function addFunctions(environment: Environment): void {
  // JSON has one kind of number: a price is an int at 10 and a double at 10.5, and both must work.
  for (const [operator, apply] of Object.entries(ARITHMETIC)) {
    const mixed = (left: number | bigint, right: number | bigint): number => apply(Number(left), Number(right));
    environment.registerOperator(`int ${operator} double: double`, mixed);
    environment.registerOperator(`double ${operator} int: double`, mixed);
  }
  environment
    .registerFunction("matches(string, string): bool", (text: string, source: string) => compilePattern(source)(text))
    .registerFunction("string.replace(string, string): string", (text: string, from: string, to: string) =>
      text.replaceAll(from, () => to),
    )
    .registerFunction("string.truncate(int): string", (text: string, limit: bigint) =>
      truncate(text, Math.max(0, Number(limit))),
    )
    .registerFunction("toJson(dyn): string", (value: unknown) => {
      const text = stringifyJson(toJson(value));
      spendCharacters(text.length);
      return text;
    })
    .registerFunction("string(google.protobuf.Timestamp): string", (time: Date) => time.toISOString())
    .registerFunction("int(google.protobuf.Timestamp): int", (time: Date) => BigInt(Math.floor(time.getTime() / 1000)))
    .registerFunction("timestamp(google.protobuf.Timestamp): google.protobuf.Timestamp", (time: Date) => time);
}

function evaluatorOf(environment: Environment): Evaluator {
  let found: Evaluator | undefined;
  environment.registerFunction("__evaluator(): bool", function (this: Evaluator) {
    found ??= this;
    return true;
  });
  environment.evaluate("__evaluator()");
  if (typeof found?.run !== "function") throw new Error("This version of cel-js cannot be bounded.");
  return found;
}

/** The library has no cost limit of its own, so each step is counted on its way through the evaluator. */
function meter(evaluator: Evaluator): void {
  const run = evaluator.run.bind(evaluator);
  evaluator.run = (node, scope) => {
    spend(1);
    return run(node, scope);
  };
  evaluator.tryEval = (node, scope) => {
    try {
      return evaluator.run(node, scope);
    } catch (error) {
      if (error instanceof OverBudget) throw error;
      spend(STEPS_PER_ERROR);
      return error;
    }
  };
  // Otherwise a list is typed by its first item, which JSON does not promise, and every shape seen is cached for ever.
  evaluator.debugTypeDeep = evaluator.debugType;
}
