/** Steps that one pass spends on rows that an earlier pass kept, and that it must keep too. */
const FRUITLESS_STEPS = 40;

/** What a step found. It gives none once no row is old. */
export interface Stride {
  /** The `seq` of the last old row. */
  last: number;
  removed: boolean;
}

/**
 * A walk over a table's old rows, pass after pass. An old backlog is all rows that must be kept, so each pass looks
 * again at only a part of those, and then goes on to the rows that have grown old since.
 */
export class RetentionWalk {
  #furthest = 0;
  #resumeAfter = 0;

  /** Gives a function that takes the pass one step further, and says whether there is more. */
  pass(step: (after: number) => Promise<Stride | undefined>): () => Promise<boolean> {
    let after = this.#resumeAfter;
    let fruitless = 0;
    this.#resumeAfter = 0;
    return async () => {
      const stride = await step(after);
      if (!stride) return false;
      after = stride.last;
      if (after >= this.#furthest) this.#furthest = after;
      else if (!stride.removed && ++fruitless === FRUITLESS_STEPS) [this.#resumeAfter, after] = [after, this.#furthest];
      return true;
    };
  }
}
