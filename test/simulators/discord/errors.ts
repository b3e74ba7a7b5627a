/** A reply other than success. Handlers throw it. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: number,
    message: string,
    readonly fields: FieldError[] = [],
  ) {
    super(message);
  }

  /** Version 6 names only the top-level field, and in a list the index. */
  body(version: number) {
    if (this.fields.length === 0) return { message: this.message, code: this.code };
    if (version < 8) {
      return Object.fromEntries(
        this.fields.map(({ path: [top, index], message }) => [top, [String(index ?? message)]]),
      );
    }
    const errors = {};
    for (const { path, code, message } of this.fields) {
      let node = errors;
      for (const key of path) node = node[key] ??= {};
      node._errors = [...(node._errors ?? []), { code, message }];
    }
    return { message: this.message, code: this.code, errors };
  }
}

export type Path = (string | number)[];

export interface FieldError {
  path: Path;
  code: string;
  message: string;
}

export function refuseIfInvalid(fields: FieldError[]) {
  if (fields.length > 0) throw new ApiError(400, 50035, "Invalid Form Body", fields);
}
