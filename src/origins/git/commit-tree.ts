import { posix } from "node:path";
import { type FileTree, MANIFEST_NAME, NothingThere, type TreeEntry, type TreeNode } from "../files/file-tree.js";
import type { GitProgram } from "./git-program.js";
import { MAX_LINK_BYTES, MAX_LINK_HOPS } from "./limits.js";

interface Entry {
  type: "folder" | "file" | "link" | "submodule";
  path: string;
  id: string;
  size: number;
  children?: Map<string, Entry>;
}

const TYPES: Readonly<Record<string, Entry["type"]>> = { "040000": "folder", "120000": "link", "160000": "submodule" };
const BATCH_HEADER_BYTES = 100;

async function listCommit(git: GitProgram, commit: string): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>([
    ["", { type: "folder", path: "", id: commit, size: 0, children: new Map() }],
  ]);
  for (const line of String(await git.run(["ls-tree", "-r", "-t", "-l", "-z", commit])).split("\0")) {
    const [, mode = "", id = "", size, path] = /^(\d+) \w+ (\w+) +(\S+)\t(.+)$/s.exec(line) ?? [];
    if (path === undefined) continue;
    if (size === "BAD") throw new Error("the local copy is damaged");
    const type = TYPES[mode] ?? "file";
    const entry = { type, path, id, size: Number(size), children: type === "folder" ? new Map() : undefined };
    const slash = path.lastIndexOf("/");
    entries.get(path.slice(0, Math.max(0, slash)))?.children?.set(path.slice(slash + 1), entry);
    entries.set(path, entry);
  }
  return entries;
}

/** The files of a commit, read from its objects. Nothing is checked out, so no link or path can reach the disk. */
class CommitTree implements FileTree {
  readonly #git: GitProgram;
  readonly #entries: Map<string, Entry>;
  readonly #root: string;
  readonly #blobs = new Map<string, Buffer>();

  constructor(git: GitProgram, entries: Map<string, Entry>, root: string) {
    this.#git = git;
    this.#entries = entries;
    this.#root = root;
  }

  label(path: string): string {
    return posix.join(this.#root, path);
  }

  async inspect(path: string): Promise<TreeNode> {
    const { type, path: identity, id, size } = this.#resolve(path);
    if (type === "submodule") throw new NothingThere("is a submodule, and those are not fetched");
    return type === "folder" ? { type, identity } : { type: "file", identity, size, version: id };
  }

  async list(path: string): Promise<TreeEntry[]> {
    return [...(this.#resolve(path).children ?? [])].map(([name, { type }]) => ({
      name,
      mayBeFolder: type !== "file",
    }));
  }

  prefetch(paths: string[]): Promise<void> {
    return this.load(paths.map((path) => this.#resolve(path)));
  }

  async read(path: string): Promise<Buffer> {
    const bytes = this.#blobs.get(this.#resolve(path).id);
    if (!bytes) throw new Error("was not fetched");
    return bytes;
  }

  /** Reads many blobs through one process. */
  async load(entries: Entry[]): Promise<void> {
    if (entries.length === 0) return;
    const input = entries.map(({ id }) => `${id}\n`).join("");
    const maxBytes = entries.reduce((sum, { size }) => sum + size + BATCH_HEADER_BYTES, 0);
    const output = await this.#git.run(["cat-file", "--batch"], { input, maxBytes });
    let offset = 0;
    for (const { id, size } of entries) {
      const header = `${id} blob ${size}\n`;
      const start = offset + header.length;
      if (output.toString("latin1", offset, start) !== header) throw new Error("the local copy is damaged");
      this.#blobs.set(id, output.subarray(start, start + size));
      offset = start + size + 1;
    }
  }

  /** Follows links as a file system would, inside the commit alone. */
  #resolve(path: string): Entry {
    const ahead = this.label(path).split("/");
    const reached: string[] = [];
    let hops = 0;
    for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
      if (name === "" || name === ".") continue;
      if (name === "..") {
        if (reached.pop() === undefined) throw leadsOut(path);
        continue;
      }
      const entry = this.#entryAt([...reached, name], hops);
      if (entry.type === "link") ahead.unshift(...this.#targetOf(entry, path, ++hops));
      else reached.push(name);
    }
    return this.#entryAt(reached, hops);
  }

  #entryAt(names: string[], hops: number): Entry {
    const entry = this.#entries.get(names.join("/"));
    if (entry) return entry;
    throw new NothingThere(hops > 0 ? "is a symbolic link that leads nowhere" : "is not in this commit: check --path");
  }

  #targetOf(link: Entry, path: string, hops: number): string[] {
    const target = this.#blobs.get(link.id)?.toString();
    if (!target || hops > MAX_LINK_HOPS) throw new NothingThere("is a symbolic link that leads nowhere");
    if (target.startsWith("/")) throw leadsOut(path);
    return target.split("/");
  }
}

/** An error where a manifest was surely meant. Any other such link is only skipped. */
function leadsOut(path: string): Error {
  const message = "is a symbolic link that leads out of the repository";
  return MANIFEST_NAME.test(path) ? new Error(`${message}: commit the file itself`) : new NothingThere(message);
}

export async function commitTree(git: GitProgram, commit: string, root: string): Promise<FileTree> {
  const entries = await listCommit(git, commit);
  const tree = new CommitTree(git, entries, root);
  await tree.load([...entries.values()].filter(({ type, size }) => type === "link" && size <= MAX_LINK_BYTES));
  return tree;
}
