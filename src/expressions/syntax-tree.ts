import type { ASTNode } from "@marcbachmann/cel-js";
import { parseJson } from "../core/exact-json.js";
import { spend } from "./budget.js";
import { spendOnCall, spendOnOperator } from "./costs.js";
import type { Evaluator } from "./environment.js";
import { compilePattern, type Pattern } from "./patterns.js";
import { callByCodePoints } from "./text-positions.js";
import { toCel } from "./values.js";

// Adjusts the library's syntax tree where its own behaviour is unbounded or does not suit JSON.

type Handle = (first: never, second: never, ...rest: never[]) => unknown;

interface Checker {
  check(node: ASTNode, scope: unknown): unknown;
  getType(name: string): unknown;
}

/** What the library keeps on a node beside its documented fields. Checking the types sets `handle`. */
type Node = ASTNode & {
  handle?: Handle;
  meta: { alternate?: Node; check(checker: Checker, node: ASTNode, scope: unknown): unknown };
  setMeta(key: string, value: unknown): void;
};

export function nodesOf(root: ASTNode): ASTNode[] {
  const nodes = [root];
  for (const node of nodes) {
    if (node.op === "value") continue;
    const parts: unknown[] = [node.args].flat(3);
    nodes.push(...parts.filter((part): part is ASTNode => typeof part === "object"));
  }
  return nodes;
}

/** Call before the types are checked. */
export function adjust(nodes: ASTNode[]): void {
  for (const node of nodes as Node[]) {
    if (node.op === "map") keepEveryKey(node, node.args);
    if (node.op === "?:") allowMixedBranches(node);
    const argument = node.op === "call" && node.args[0] === "has" ? node.args[1][0] : undefined;
    if (argument?.op === "." && !isPlainPath(argument)) allowAnyOperand(node, ...argument.args);
  }
}

/** Call after the types are checked. Throws for a pattern that is not valid. */
export function bound(nodes: ASTNode[]): void {
  for (const node of nodes as Node[]) {
    if (node.meta.alternate?.handle) boundLoop(node.meta.alternate, node.meta.alternate.handle);
    else if (!node.handle) continue;
    else if (node.op === "call") boundCall(node, node.handle, node.args[0], node.args[1].at(-1));
    else if (node.op === "rcall") boundCall(node, node.handle, node.args[0], node.args[2].at(-1));
    else if (node.op !== "." && node.op !== ".?") boundOperator(node, node.handle);
  }
}

function boundOperator(node: Node, handle: Handle): void {
  if (!Array.isArray(node.args) || node.args.length !== 2) return;
  node.handle = (left, right, ...rest) => {
    spendOnOperator(node.op, left, right);
    return handle(left, right, ...rest);
  };
}

function boundLoop(loop: Node, handle: Handle): void {
  loop.handle = (range: unknown, ...rest) => {
    // A map's keys are copied first, however soon the loop ends.
    if (range instanceof Map) spend(range.size);
    return handle(range as never, ...rest);
  };
}

function boundCall(node: Node, handle: Handle, name: string, lastArgument: ASTNode | undefined): void {
  const source = name === "matches" && lastArgument?.op === "value" ? lastArgument.args : undefined;
  const pattern = typeof source === "string" ? compilePattern(source) : undefined;
  node.handle = (operands: unknown[], ...rest) => {
    spendOnCall(name, operands);
    // The library's own `matches` backtracks, and its `json` rounds. Neither can be replaced by name.
    if (name === "matches") return matches(operands, pattern);
    const [bytes] = operands;
    if (name === "json" && bytes instanceof Uint8Array) return toCel(parseJson(Buffer.from(bytes).toString()));
    return callByCodePoints(name, operands, (given) => handle(given as never, ...rest));
  };
}

function matches([text, source]: unknown[], compiled: Pattern | undefined): boolean {
  if (typeof text !== "string" || typeof source !== "string") throw new TypeError("matches() takes two strings");
  return (compiled ?? compilePattern(source))(text);
}

/** The library builds a plain object, and leaves out keys such as `constructor`. */
function keepEveryKey(node: Node, entries: [ASTNode, ASTNode][]): void {
  node.setMeta("evaluate", (evaluator: Evaluator, _node: ASTNode, scope: unknown) => {
    spend(entries.length);
    return new Map(entries.map(([key, value]) => [evaluator.run(key, scope), evaluator.run(value, scope)]));
  });
}

/** `body.draft ? "draft" : null` makes good JSON, though its branches differ in type. */
function allowMixedBranches(node: Node): void {
  const { check } = node.meta;
  node.setMeta("check", (checker: Checker, _node: ASTNode, scope: unknown) => {
    try {
      return check(checker, node, scope);
    } catch (error) {
      if ((error as { code?: string }).code !== "incompatible_ternary_branches") throw error;
      return checker.getType("dyn");
    }
  });
}

function isPlainPath(node: ASTNode): boolean {
  return node.op === "id" || ((node.op === "." || node.op === ".?") && isPlainPath(node.args[0]));
}

/** The library refuses `has(body.commits[0].id)`, which is valid CEL. */
function allowAnyOperand(node: Node, operand: ASTNode, field: string): void {
  node.setMeta("macro", {
    typeCheck(checker: Checker, _macro: unknown, scope: unknown): unknown {
      checker.check(operand, scope);
      return checker.getType("bool");
    },
    evaluate(evaluator: Evaluator, _macro: unknown, scope: unknown): boolean {
      const value = evaluator.run(operand, scope);
      return value instanceof Map && value.has(field);
    },
  });
}
