import type { Readable } from "node:stream";
import { readAtMost } from "../../core/read-at-most.js";
import { fileError } from "./diagnostic.js";
import { diskTree } from "./disk-tree.js";
import { FILE_TOO_LARGE } from "./file-tree.js";
import { MAX_FILE_BYTES } from "./limits.js";
import { collectManifests, type ManifestSet, unreadTree } from "./manifest-set.js";
import { parseFile } from "./parse-file.js";
import { TreeReader } from "./tree-reader.js";

/** Reads a file or a folder tree once. Bad content and unreadable paths come back as `errors`. */
export function loadManifests(path: string): Promise<ManifestSet> {
  return new TreeReader().read(diskTree(path));
}

/** The same for a stream, which messages call `name`. */
export async function loadManifestStream(name: string, stream: Readable): Promise<ManifestSet> {
  const bytes = await readAtMost(stream, MAX_FILE_BYTES);
  if (!bytes) return unreadTree([fileError(name, FILE_TOO_LARGE)]);
  return collectManifests(name, [await parseFile({ file: name, relativePath: "" }, bytes)]);
}
