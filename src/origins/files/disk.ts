import { constants } from "node:fs";
import { open } from "node:fs/promises";
import type { Readable } from "node:stream";
import { messageOf } from "../../core/problem.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "does not exist: check the path",
  ENOTDIR: "is not a folder, or lies below a file: check the path",
  EACCES: "cannot be read: give this user permission",
  ELOOP: "is a loop of symbolic links: mend or remove it",
};

export function errorCode(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}

/** What to say after a path that could not be read. */
export function describeDiskError(error: unknown): string {
  const code = errorCode(error);
  return code === "" ? messageOf(error) : (CAUSES[code] ?? `cannot be read (${code})`);
}

/** Undefined once the stream has given more than `maxBytes`. */
export async function readAtMost(stream: Readable, maxBytes: number): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Undefined for a file over `maxBytes`. It does not wait for a writer if the file has just become a FIFO. */
export async function readFileAtMost(path: string, maxBytes: number): Promise<Buffer | undefined> {
  const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return readAtMost(handle.createReadStream(), maxBytes);
}
