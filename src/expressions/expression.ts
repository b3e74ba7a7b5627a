import type { Environment, ParseResult } from "@marcbachmann/cel-js";
import type { Json } from "../core/json.js";
import { messageOf } from "../core/problem.js";
import { printable, truncate } from "../core/text.js";
import { adviceFor } from "./advice.js";
import { withBudget } from "./budget.js";
import { createEnvironment } from "./environment.js";
import { ExpressionError } from "./expression-error.js";
import { MAX_MESSAGE_LENGTH, MAX_SOURCE_LENGTH } from "./limits.js";
import { rememberLatest } from "./remember-latest.js";
import { adjust, bound, nodesOf } from "./syntax-tree.js";
import { JsonMap, toCel, toJson } from "./values.js";

/** What an expression reads. A member is read only if the expression names it, so it may be a costly getter. */
export interface Variables {
  readonly body: Json;
  readonly headers: Readonly<Record<string, string>>;
  readonly query: Readonly<Record<string, string>>;
  readonly event: Readonly<Record<string, string | Date>>;
}

type VariableName = keyof Variables;

interface Expression {
  /** The CEL type of the result, `dyn` where it depends on the event. */
  readonly type: string;
  evaluate(variables: Variables): Json;
}

const ALL_VARIABLES: readonly VariableName[] = ["body", "headers", "query", "event"];
const QUOTED_LENGTH = 60;

const environments = new Map<string, Environment>();
const scopeOf = rememberLatest((variables: Variables) => new Scope(variables));

/** Compiling and evaluating both throw ExpressionError. */
export function compileExpression(source: string, names: readonly VariableName[] = ALL_VARIABLES): Expression {
  const { program, type } = compile(source, names);
  return {
    type,
    evaluate(variables) {
      try {
        return withBudget(() => toJson(program(scopeOf(variables))));
      } catch (error) {
        if (error instanceof ExpressionError) throw error;
        const { start, end } = (error as LibraryError).node ?? { start: 0, end: source.length };
        const place = truncate(source.slice(start, end).replace(/\s+/g, " "), QUOTED_LENGTH);
        throw new ExpressionError("ExpressionFailed", `${describe(error)}, in \`${place}\``);
      }
    },
  };
}

/** An expression that must be true or false. */
export function compileCondition(source: string): (variables: Variables) => boolean {
  const expression = compileExpression(source);
  const advice = 'must be true or false: compare it, as in body.action == "opened"';
  if (expression.type !== "bool" && expression.type !== "dyn")
    throw new ExpressionError("InvalidExpression", `the result is of type ${expression.type}, and ${advice}`);
  return (variables) => {
    const result = expression.evaluate(variables);
    if (typeof result !== "boolean") throw new ExpressionError("ExpressionFailed", `the result ${advice}`);
    return result;
  };
}

interface LibraryError {
  code?: string;
  summary?: string;
  range?: { start: number };
  node?: { start: number; end: number };
}

function compile(source: string, names: readonly VariableName[]): { program: ParseResult; type: string } {
  try {
    if (source.trim() === "") throw new Error("the expression is empty");
    if (source.length > MAX_SOURCE_LENGTH) throw new Error(`the expression has over ${MAX_SOURCE_LENGTH} characters`);
    const program = environmentOf(names).parse(source);
    const nodes = nodesOf(program.ast);
    adjust(nodes);
    const checked = program.check();
    if (!checked.valid) throw checked.error;
    withBudget(() => bound(nodes));
    return { program, type: checked.type ?? "dyn" };
  } catch (error) {
    const { code, range } = error as LibraryError;
    const place = range ? ` at character ${range.start + 1}` : "";
    const advice = adviceFor(source, code, names);
    // For a word that is out of place, the library names its last letter.
    const word = range && /^Unexpected character/.test(messageOf(error)) && /^\w+/.exec(source.slice(range.start));
    const fault = word ? `unexpected "${truncate(word[0], QUOTED_LENGTH)}"` : describe(error);
    throw new ExpressionError("InvalidExpression", `${fault}${place}${advice ? `: ${advice}` : ""}`);
  }
}

/** Cut short, since the library quotes values, and those come from outside. */
function describe(error: unknown): string {
  const text = (error as LibraryError).summary ?? messageOf(error);
  const plain = printable(truncate(text, MAX_MESSAGE_LENGTH)).replace(/dyn<(\w+)(?:<[\w, ]+>)?>/g, "$1");
  return plain.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase()).replace(/\.$/, "");
}

function environmentOf(names: readonly VariableName[]): Environment {
  const environment = environments.get(names.join()) ?? createEnvironment(names);
  environments.set(names.join(), environment);
  return environment;
}

/** One event's variables as CEL values, shared by every expression that reads the event. */
class Scope {
  readonly #variables: Variables;
  readonly #values: Partial<Record<VariableName, unknown>> = {};

  constructor(variables: Variables) {
    this.#variables = variables;
  }

  get body(): unknown {
    this.#values.body ??= toCel(this.#variables.body);
    return this.#values.body;
  }

  get headers(): unknown {
    return this.#map("headers");
  }

  get query(): unknown {
    return this.#map("query");
  }

  get event(): unknown {
    return this.#map("event");
  }

  #map(name: Exclude<VariableName, "body">): unknown {
    this.#values[name] ??= new JsonMap(this.#variables[name], name === "headers");
    return this.#values[name];
  }
}
