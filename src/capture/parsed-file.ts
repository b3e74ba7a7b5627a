import { randomUUID } from "node:crypto";
import type { FileEntry } from "../store/bins/bins.js";
import { PARSED } from "./limits.js";

/** An upload or an attachment. */
export interface ParsedFile extends Pick<FileEntry, "name" | "filename" | "contentType"> {
  content: Buffer;
}

export function toFileEntry({ name, filename, contentType, content }: ParsedFile): FileEntry {
  const short = (text: string): string => text.slice(0, PARSED.nameLength);
  const names = { name: short(name), filename: short(filename), contentType: short(contentType) };
  return { id: randomUUID(), ...names, size: content.length };
}
