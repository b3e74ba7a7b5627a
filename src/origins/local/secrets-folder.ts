import { isDeepStrictEqual } from "node:util";
import { messageOf, Problem } from "../../core/problem.js";
import { printable } from "../../core/text.js";
import type { SecretData } from "../../resources/resource.js";
import { MAX_SECRET_BYTES } from "../../resources/validation/limits.js";
import { decodeText } from "../files/decode-text.js";
import { type FileTree, NothingThere } from "../files/file-tree.js";
import { Absences } from "./absences.js";
import { MAX_SECRET_FILES, SETTLE_MS } from "./limits.js";

interface KeyFile {
  version: string;
  text: string;
}

interface Scan {
  /** By `<name>/<key>`. */
  files: Map<string, KeyFile>;
  /** Why a Secret could not be read, by its name. The name of the folder itself is "". */
  failures: Map<string, string>;
}

// Hidden entries include a mounted Secret's `..data`.
const SKIPPED = /^[.#]|~$|^lost\+found$/;

const nameOf = (path: string): string => path.split("/")[0] ?? "";

/** Secrets as `<folder>/<name>/<key>`. What cannot be read, or is empty in the middle of a save, keeps its last value. */
export class SecretsFolder {
  readonly #tree: FileTree;
  readonly #absences = new Absences(SETTLE_MS);
  #last: Scan = { files: new Map(), failures: new Map() };
  #secrets = new Map<string, SecretData>();

  constructor(tree: FileTree) {
    this.#tree = tree;
  }

  get problems(): string[] {
    return [...this.#last.failures.values()];
  }

  /** Set while the folder itself cannot be read. */
  get failure(): string | undefined {
    return this.#last.failures.get("");
  }

  get unsettled(): boolean {
    return this.#absences.unsettled;
  }

  get(name: string): SecretData | undefined {
    const data = this.#secrets.get(name);
    const failure = this.#last.failures.get(name);
    if (!data && failure) throw new Problem("SecretUnreadable", `The Secret ${name} cannot be read. ${failure}`);
    return data;
  }

  /** Gives the names of the Secrets that changed. */
  async scan(): Promise<string[]> {
    const started = performance.now();
    const scan: Scan = { files: new Map(), failures: new Map() };
    for (const name of await this.#attempt("", scan, () => this.#list("", true))) {
      for (const key of await this.#attempt(name, scan, () => this.#list(name, false))) {
        await this.#attempt(`${name}/${key}`, scan, () => this.#readKey(`${name}/${key}`, scan));
      }
    }
    const unseen = [...this.#last.files].filter(([path]) => !scan.files.has(path));
    const missing = unseen
      .map(([path]) => path)
      .filter((path) => !scan.failures.has("") && !scan.failures.has(nameOf(path)));
    const gone = this.#absences.confirm(missing, started);
    for (const [path, file] of unseen) if (!gone.has(path)) scan.files.set(path, file);
    return this.#take(scan);
  }

  async #attempt(path: string, scan: Scan, work: () => Promise<string[] | undefined>): Promise<string[]> {
    try {
      return (await work()) ?? [];
    } catch (error) {
      // Kubernetes removes the link of a key after its target.
      if (error instanceof NothingThere && path !== "") return [];
      scan.failures.set(nameOf(path), printable(`${this.#tree.label(path)}: ${messageOf(error)}`));
      return [];
    }
  }

  async #list(path: string, foldersOnly: boolean): Promise<string[]> {
    if ((await this.#tree.inspect(path)).type !== "folder" && path !== "") return [];
    const entries = await this.#tree.list(path);
    return entries
      .filter(({ name, mayBeFolder }) => !SKIPPED.test(name) && (mayBeFolder || !foldersOnly))
      .map(({ name }) => name);
  }

  async #readKey(path: string, { files }: Scan): Promise<undefined> {
    if (files.size === MAX_SECRET_FILES) throw new Error(`is one too many: the limit is ${MAX_SECRET_FILES} key files`);
    const node = await this.#tree.inspect(path);
    if (node.type !== "file") return;
    if (node.size > MAX_SECRET_BYTES) throw new Error(`is too large: the limit is ${MAX_SECRET_BYTES / 2 ** 20} MiB`);
    const old = this.#last.files.get(path);
    const text = old?.version === node.version ? old.text : decodeText(await this.#tree.read(path));
    files.set(path, { version: node.version, text: text || (old?.text ?? "") });
  }

  #take(scan: Scan): string[] {
    const [before, failedBefore] = [this.#secrets, this.#last.failures];
    this.#last = scan;
    const entries = new Map<string, [string, string][]>();
    for (const [path, { text }] of scan.files) {
      const [name = "", key = ""] = path.split("/");
      // Half a Secret could pair a token with the default base URL.
      if (scan.failures.has(name) && !before.has(name)) continue;
      const keys = entries.get(name) ?? [];
      keys.push([key, text]);
      entries.set(name, keys);
    }
    this.#secrets = new Map([...entries].map(([name, keys]) => [name, Object.fromEntries(keys)]));
    const names = new Set([...before.keys(), ...entries.keys(), ...failedBefore.keys(), ...scan.failures.keys()]);
    return [...names].filter(
      (name) =>
        !isDeepStrictEqual(before.get(name), this.#secrets.get(name)) ||
        (!entries.has(name) && failedBefore.has(name) !== scan.failures.has(name)),
    );
  }
}
