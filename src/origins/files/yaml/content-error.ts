import type { Position } from "../diagnostic.js";

/** Why a file cannot be read as YAML. The message never quotes the file, which may hold a secret. */
export class ContentError extends Error {
  readonly position: Position | undefined;

  constructor(message: string, position?: Position) {
    super(message);
    this.position = position;
  }
}
