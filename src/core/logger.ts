export type LogFields = Record<string, string | number | boolean | undefined>;

/** Messages are fixed text, and what varies goes into fields. Fields are scalars, so no object can leak a token. */
export interface Logger {
  debug(message: string, fields?: LogFields): void;
  info(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
  error(message: string, fields?: LogFields): void;
}

const ignore = (): void => {};

export const silentLogger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
