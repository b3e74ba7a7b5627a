import { constants } from "node:fs";
import { open } from "node:fs/promises";
import { errorCode, messageOf } from "../../core/problem.js";
import { readAtMost } from "../../core/read-at-most.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "does not exist: check the path",
  ENOTDIR: "is not a folder, or lies below a file: check the path",
  EACCES: "cannot be read: give this user permission",
  ELOOP: "is a loop of symbolic links: mend or remove it",
};

/** What to say after a path that could not be read. */
export function describeDiskError(error: unknown): string {
  const code = errorCode(error);
  return code === "" ? messageOf(error) : (CAUSES[code] ?? `cannot be read (${code})`);
}

/** Undefined for a file over `maxBytes`. It does not wait for a writer if the file has just become a FIFO. */
export async function readFileAtMost(path: string, maxBytes: number): Promise<Buffer | undefined> {
  const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return readAtMost(handle.createReadStream(), maxBytes);
}
