import { Problem } from "../core/problem.js";

export type TemplatePath = (string | number)[];

/** `InvalidExpression` when it does not compile, `ExpressionFailed` when it cannot be evaluated for an event. */
export class ExpressionError extends Problem {
  override readonly name: string = "ExpressionError";
  /** Where in a template the expression stands. */
  readonly path: TemplatePath;

  constructor(reason: string, message: string, path: TemplatePath = []) {
    super(reason, message, { terminal: true });
    this.path = path;
  }
}

/** Runs `work`, and names the manifest's field in an ExpressionError that it throws. */
export function inField<Result>(field: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    const place = error.path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("");
    throw new ExpressionError(error.reason, `${field}${place}: ${error.message}`);
  }
}
