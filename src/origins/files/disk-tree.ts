import { lstat, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { errorCode } from "../../core/problem.js";
import { describeDiskError, readFileAtMost } from "./disk.js";
import type { DiskWatcher } from "./disk-watcher.js";
import { FILE_TOO_LARGE, type FileTree, NothingThere, type TreeNode } from "./file-tree.js";
import { MAX_FILE_BYTES } from "./limits.js";

// Some file systems keep times to the second or two, so a file this fresh may change again unseen.
const TIMESTAMP_GRAIN_MS = 2000;

function rethrow(error: unknown): never {
  throw new Error(describeDiskError(error));
}

async function explainMissing(path: string, error: unknown): Promise<never> {
  const isLink = (await lstat(path).catch(() => undefined))?.isSymbolicLink();
  if (!isLink || !["ENOENT", "ELOOP", "ENOTDIR"].includes(errorCode(error))) rethrow(error);
  throw new NothingThere("is a symbolic link that leads nowhere");
}

async function inspect(path: string, watcher?: DiskWatcher): Promise<TreeNode> {
  const stats = await stat(path, { bigint: true }).catch((error) => explainMissing(path, error));
  const identity = `${stats.dev}:${stats.ino}`;
  watcher?.saw(path, stats);
  if (stats.isDirectory()) return { type: "folder", identity };
  if (!stats.isFile()) return { type: "other" };
  const coarse = stats.ctimeNs % 1_000_000n === 0n;
  const unsure = coarse && Math.abs(Date.now() - Number(stats.ctimeMs)) < TIMESTAMP_GRAIN_MS;
  const version = [identity, stats.size, stats.mtimeNs, stats.ctimeNs, unsure && performance.now()].join(":");
  return { type: "file", identity, size: Number(stats.size), version };
}

/** A file, or a folder and all below it. The watcher is told of each folder before that is listed. */
export function diskTree(root: string, watcher?: DiskWatcher): FileTree {
  const pathOf = (path: string): string => (path === "" ? root : join(root, path));
  return {
    label: pathOf,
    inspect: (path) => inspect(pathOf(path), watcher),
    async list(path) {
      const entries = await readdir(pathOf(path), { withFileTypes: true }).catch(rethrow);
      return entries.map((entry) => ({ name: entry.name, mayBeFolder: !entry.isFile() }));
    },
    async read(path) {
      const bytes = await readFileAtMost(pathOf(path), MAX_FILE_BYTES).catch(rethrow);
      if (!bytes) throw new Error(FILE_TOO_LARGE);
      return bytes;
    },
  };
}
