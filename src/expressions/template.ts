import { isJsonObject, type Json, type JsonObject } from "../core/json.js";
import { withBudget } from "./budget.js";
import { compileExpression, type Variables } from "./expression.js";
import { ExpressionError, type TemplatePath } from "./expression-error.js";
import { MAX_TEMPLATE_DEPTH } from "./limits.js";
import { splitTemplateText } from "./template-text.js";
import { textOf } from "./values.js";

interface Template {
  render(variables: Variables): Json;
  /** A string as it is, null as nothing, and any other value as JSON. */
  renderText(variables: Variables): string;
}

type Render = (variables: Variables) => Json;

/** Values go into the parsed structure, so text from an event can never become structure. Throws ExpressionError. */
export function compileTemplate(value: Json): Template {
  const root = withBudget(() => compileValue(value, []));
  const render: Render = (variables) => withBudget(() => root(variables));
  return { render, renderText: (variables) => textOf(render(variables)) };
}

function compileValue(value: Json, path: TemplatePath): Render {
  if (path.length > MAX_TEMPLATE_DEPTH)
    throw new ExpressionError("InvalidExpression", `the template nests deeper than ${MAX_TEMPLATE_DEPTH} levels`);
  if (typeof value === "string") return compileString(value, path);
  if (isJsonObject(value)) return compileObject(value, path);
  if (!Array.isArray(value)) return () => value;
  const items = value.map((item, index) => compileValue(item, [...path, index]));
  return (variables) => items.map((item) => item(variables));
}

function compileObject(object: JsonObject, path: TemplatePath): Render {
  const members = Object.entries(object).map(([key, value]) => ({
    key: compileString(key, [...path, key]),
    value: compileValue(value, [...path, key]),
  }));
  return (variables) => Object.fromEntries(members.map(({ key, value }) => [textOf(key(variables)), value(variables)]));
}

function compileString(text: string, path: TemplatePath): Render {
  const pieces = at(path, () =>
    splitTemplateText(text).map((piece): Render => {
      return "text" in piece ? () => piece.text : compileExpression(piece.source).evaluate;
    }),
  );
  const [only] = pieces;
  if (only && pieces.length === 1) return (variables) => at(path, () => only(variables));
  return (variables) => at(path, () => pieces.map((piece) => textOf(piece(variables))).join(""));
}

function at<Result>(path: TemplatePath, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof ExpressionError ? new ExpressionError(error.reason, error.message, path) : error;
  }
}
