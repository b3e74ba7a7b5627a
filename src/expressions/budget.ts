import { ExpressionError } from "./expression-error.js";
import { MAX_OUTPUT_CHARACTERS, MAX_OUTPUT_VALUES, MAX_STEPS } from "./limits.js";

// Evaluation is synchronous, so one budget at a time is all there is.
let open = false;
let steps = 0;
let characters = 0;
let values = 0;

/** Gives `work` a fresh budget. Nested calls share the outer one, so a template cannot multiply it. */
export function withBudget<Result>(work: () => Result): Result {
  if (open) return work();
  open = true;
  steps = characters = values = 0;
  try {
    return work();
  } finally {
    open = false;
  }
}

export function spend(count: number): void {
  steps += count;
  // Written so that NaN is over budget too.
  if (!(steps <= MAX_STEPS)) throw new OverBudget(`takes more than ${MAX_STEPS} steps: loop over less of the payload`);
}

/** Counts one value of the result, with `length` characters. */
export function spendOutput(length: number): void {
  characters += length;
  values += 1;
  if (characters > MAX_OUTPUT_CHARACTERS) throw new OverBudget(`makes more than ${MAX_OUTPUT_CHARACTERS >> 20} MiB`);
  if (values > MAX_OUTPUT_VALUES) throw new OverBudget(`makes more than ${MAX_OUTPUT_VALUES} values`);
}

/** Unlike other errors, `||`, `&&`, `all` and `exists` never absorb this one. */
export class OverBudget extends ExpressionError {
  constructor(excess: string) {
    super("ExpressionFailed", `the expression ${excess}`);
  }
}
