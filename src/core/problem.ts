interface ProblemOptions {
  /** Trying again cannot help: only a changed spec or Secret can. */
  terminal?: boolean;
  /** The other side said when to come back. Such a wait does not count as a failure. */
  retryAfterMs?: number;
}

/**
 * A failure that a user can act on. `reason` is CamelCase and becomes a condition's reason. The message names the
 * cause and the fix, and is shown in status, so it never holds a secret or a response body. There is no `cause` on
 * purpose: client libraries put tokens on their errors.
 */
export class Problem extends Error {
  override readonly name: string = "Problem";
  readonly reason: string;
  readonly terminal: boolean;
  readonly retryAfterMs: number | undefined;

  constructor(reason: string, message: string, options: ProblemOptions = {}) {
    super(message);
    this.reason = reason;
    this.terminal = options.terminal ?? false;
    this.retryAfterMs = options.retryAfterMs;
  }
}

/** The text of anything thrown. Log this, never the error object. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === "") return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** A system error's code, such as `ENOENT`. Empty for any other error. */
export function errorCode(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}
