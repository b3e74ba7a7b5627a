import { resolve } from "node:path";
import { SETTLE_MS } from "../local/limits.js";
import { LocalOrigin, type LocalOriginOptions } from "../local/local-origin.js";
import type { SnapshotSource } from "../local/snapshot-source.js";
import type { Origin } from "../origin.js";
import { diskTree } from "./disk-tree.js";
import { DiskWatcher } from "./disk-watcher.js";
import { MANIFEST_NAME } from "./file-tree.js";
import type { ManifestSet } from "./manifest-set.js";
import { TreeReader } from "./tree-reader.js";

interface FileOriginOptions extends LocalOriginOptions {
  /** A file, or a folder tree. */
  path: string;
  watch: boolean;
}

function fileSource({ path, watch }: FileOriginOptions): SnapshotSource {
  const watcher = watch ? new DiskWatcher(path, MANIFEST_NAME) : undefined;
  const reader = new TreeReader();
  const scan = (): Promise<ManifestSet> => reader.read(diskTree(path, watcher));
  return {
    location: resolve(path),
    settleMs: SETTLE_MS,
    read: async () => ({ manifests: await (watcher?.during(scan) ?? scan()) }),
    follow: (onChange) => void watcher?.onChange.add(onChange),
    close: () => watcher?.close(),
  };
}

export function createFileOrigin(options: FileOriginOptions): Origin {
  return new LocalOrigin(fileSource(options), options);
}
