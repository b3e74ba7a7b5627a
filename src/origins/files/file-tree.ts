import { MAX_FILE_BYTES } from "./limits.js";

/** What a path leads to, with links followed. Two paths to one file or folder have one `identity`. */
export type TreeNode =
  | { type: "folder"; identity: string }
  | { type: "file"; identity: string; size: number; version: string }
  | { type: "other" };

export interface TreeEntry {
  name: string;
  /** A folder, or a link that may lead to one. */
  mayBeFolder: boolean;
}

/** Folders on a disk, or in a commit. Paths are below the root, which is "". Errors are fit to show. */
export interface FileTree {
  /** A path as messages show it. */
  label(path: string): string;
  inspect(path: string): Promise<TreeNode>;
  list(path: string): Promise<TreeEntry[]>;
  /** Told of all the paths that are about to be read. */
  prefetch?(paths: string[]): Promise<void>;
  read(path: string): Promise<Buffer>;
}

/** A link to nothing, or an entry of a kind that has no content. */
export class NothingThere extends Error {}

export const MANIFEST_NAME = /\.(ya?ml|json)$/i;

export const FILE_TOO_LARGE = `is too large: the limit is ${MAX_FILE_BYTES / 2 ** 20} MiB, so split it`;
