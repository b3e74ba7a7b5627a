import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { temporaryFolder } from "../support/cleanup.js";
import { type Manifests, toYaml } from "../support/manifests.js";

export type Files = Record<string, Manifests | Buffer>;

/** Writes files by their paths below `root`, and returns it. */
export function writeTree(files: Files, root = temporaryFolder()) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), Buffer.isBuffer(content) ? content : toYaml(content));
  }
  return root;
}
