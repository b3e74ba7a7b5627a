/** A process's variables. Only `src/cli` reads them, and passes them in. */
export type Environment = Readonly<Record<string, string | undefined>>;
