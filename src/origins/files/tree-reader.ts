import { posix } from "node:path";
import { messageOf } from "../../core/problem.js";
import { fileError } from "./diagnostic.js";
import { FILE_TOO_LARGE, type FileTree, MANIFEST_NAME, NothingThere } from "./file-tree.js";
import { MAX_ENTRIES, MAX_FILE_BYTES, MAX_FILES, MAX_FOLDER_DEPTH, MAX_TREE_BYTES } from "./limits.js";
import { collectManifests, type ManifestSet, unreadTree } from "./manifest-set.js";
import { type FileName, type ParsedFile, parseFile, unreadFile } from "./parse-file.js";

class TreeTooLarge extends Error {}

/** Hidden entries include a ConfigMap's `..data`. Other swap and backup files do not end like a manifest. */
function isSkipped(name: string): boolean {
  return /^[.#~]/.test(name) || ["node_modules", "__MACOSX", "lost+found"].includes(name);
}

/** Files that were parsed before, by path. One whose version is unchanged is not read again. */
type ParseCache = Map<string, { version: string; parsed: ParsedFile }>;

interface Found extends FileName {
  /** Empty when there is nothing to read. */
  version: string;
  /** Why it cannot be read. */
  problem?: string;
  gap?: string;
}

class TreeWalk {
  readonly found: Found[] = [];
  readonly #tree: FileTree;
  readonly #visited = new Set<string>();
  #entries = 0;
  #bytes = 0;

  constructor(tree: FileTree) {
    this.#tree = tree;
  }

  /** A file that was named outright is read whatever it is called. */
  async visit(path: string, depth: number): Promise<void> {
    const wanted = path === "" || MANIFEST_NAME.test(path);
    try {
      const node = await this.#tree.inspect(path);
      if (node.type !== "folder" && !wanted) return;
      if (node.type === "other") throw new NothingThere("is neither a file nor a folder");
      if (this.#visited.has(node.identity)) return;
      this.#visited.add(node.identity);
      if (node.type === "folder") await this.#visitFolder(path, depth);
      else this.#addFile(path, node);
    } catch (error) {
      if (error instanceof TreeTooLarge) throw error;
      const cause = error instanceof NothingThere && path !== "" ? "gap" : "problem";
      this.#add(path, { version: "", [cause]: messageOf(error) });
    }
  }

  async #visitFolder(path: string, depth: number): Promise<void> {
    if (depth > MAX_FOLDER_DEPTH) throw new Error(`is too deep: the limit is ${MAX_FOLDER_DEPTH} folders`);
    const entries = await this.#tree.list(path);
    this.#entries += entries.length;
    if (this.#entries > MAX_ENTRIES) throw new TreeTooLarge(`${MAX_ENTRIES} files and folders`);
    const names = entries
      .filter(({ name, mayBeFolder }) => !isSkipped(name) && (mayBeFolder || MANIFEST_NAME.test(name)))
      .map(({ name }) => name);
    for (const name of names.sort()) await this.visit(posix.join(path, name), depth + 1);
  }

  #addFile(path: string, { size, version }: { size: number; version: string }): void {
    if (size > MAX_FILE_BYTES) throw new Error(FILE_TOO_LARGE);
    this.#bytes += size;
    if (this.#bytes > MAX_TREE_BYTES) throw new TreeTooLarge(`${MAX_TREE_BYTES / 2 ** 20} MiB of manifests`);
    this.#add(path, { version });
  }

  #add(path: string, state: Omit<Found, keyof FileName>): void {
    if (this.found.length === MAX_FILES) throw new TreeTooLarge(`${MAX_FILES} manifest files`);
    this.found.push({ file: this.#tree.label(path), relativePath: path, ...state });
  }
}

async function parseFound(tree: FileTree, found: Found, cache: ParseCache): Promise<ParsedFile> {
  const { relativePath, version, problem, gap } = found;
  if (problem !== undefined) return unreadFile(found, problem);
  const cached = cache.get(relativePath);
  if (cached?.version === version) return cached.parsed;
  const bytes = gap === undefined ? await tree.read(relativePath).catch(messageOf) : undefined;
  if (typeof bytes === "string") return unreadFile(found, bytes);
  const parsed = bytes ? await parseFile(found, bytes) : { ...unreadFile(found), gap };
  cache.set(relativePath, { version, parsed });
  return parsed;
}

/** Reads a tree again and again, and gives the very same set for as long as no file changes. */
export class TreeReader {
  readonly #cache: ParseCache = new Map();
  #last: { files: ParsedFile[]; set: ManifestSet } | undefined;

  async read(tree: FileTree): Promise<ManifestSet> {
    const walk = new TreeWalk(tree);
    try {
      await walk.visit("", 0);
    } catch (error) {
      const message = `is too large: the limit is ${messageOf(error)}, so name a narrower folder`;
      return unreadTree([fileError(tree.label(""), message)]);
    }
    const changed = walk.found.filter(
      ({ relativePath, version }) => version !== "" && version !== this.#cache.get(relativePath)?.version,
    );
    await tree.prefetch?.(changed.map(({ relativePath }) => relativePath));
    const files: ParsedFile[] = [];
    for (const found of walk.found) files.push(await parseFound(tree, found, this.#cache));
    const present = new Set(files.map((file) => file.relativePath));
    for (const path of this.#cache.keys()) if (!present.has(path)) this.#cache.delete(path);

    const last = this.#last;
    if (last?.files.length === files.length && files.every((file, index) => file === last.files[index]))
      return last.set;
    this.#last = { files, set: collectManifests(tree.label(""), files) };
    return this.#last.set;
  }
}
