/** A refusal whose message is safe to send to whoever asked. */
export class ApiError extends Error {
  override readonly name = "ApiError";
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;

  constructor(status: number, message: string, headers: Record<string, string> = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

export function invalid(field: string, rule: string): ApiError {
  return new ApiError(422, `${field} ${rule}`);
}

export function comeBackLater(status: 429 | 503, message: string, waitMs = 1000): ApiError {
  return new ApiError(status, message, { "retry-after": String(Math.max(1, Math.ceil(waitMs / 1000))) });
}

export function tokenNotFound(name: string): ApiError {
  return new ApiError(404, `Token "${name.slice(0, 64)}" not found`);
}
