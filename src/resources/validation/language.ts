import type { Json } from "../../core/json.js";
import { compileCondition, compileExpression } from "../../expressions/expression.js";
import { ExpressionError } from "../../expressions/expression-error.js";
import { compileTemplate } from "../../expressions/template.js";
import { LANGUAGE } from "../fields.js";
import { type Finding, formatPath } from "./finding.js";
import type { Field } from "./schema.js";

// These say what the event is, so they cannot read `event`.
const compileOverRequest = (source: string): unknown => compileExpression(source, ["body", "headers", "query"]);

/** The fields that ask more of an expression than that it compiles. */
const STRICTER: Readonly<Record<string, (source: string) => unknown>> = {
  "spec.filter": compileCondition,
  "spec.destination.discord.deleteWhen": compileCondition,
  "spec.generic.eventType": compileOverRequest,
  "spec.generic.eventId": compileOverRequest,
};

/** Compiles a field that holds CEL or a template. */
export function checkLanguage({ schema, value, path }: Field): Finding[] {
  try {
    if (schema[LANGUAGE] === "cel") (STRICTER[formatPath(path)] ?? compileExpression)(value as string);
    else compileTemplate(value as Json);
    return [];
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    return [{ path: [...path, ...error.path], message: error.message }];
  }
}
