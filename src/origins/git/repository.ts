import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { Problem } from "../../core/problem.js";
import type { GitProgram } from "./git-program.js";
import { ASK_TIMEOUT_MS } from "./limits.js";
import type { Remote } from "./remote.js";

const FETCHED = "refs/hookwright/fetched";
const GOOD = "refs/hookwright/good";

/** What a git that was killed leaves behind. No other process uses this copy. */
const LOCKS = ["shallow", "config", "HEAD", "packed-refs", FETCHED, GOOD].map((name) => `${name}.lock`);

/** What the remote has under the ref. For an annotated tag, `id` is the tag's. */
export interface Tip {
  name: string;
  id: string;
}

/** A shallow, bare copy of the remote, which keeps the newest commit and the last good one. */
export class Repository {
  readonly #git: GitProgram;
  readonly #remote: Remote;

  constructor(git: GitProgram, remote: Remote) {
    this.#git = git;
    this.#remote = remote;
  }

  /** A branch wins over a tag of the same name, as in `git clone`. */
  async askTip(): Promise<Tip> {
    const { url, ref = "HEAD" } = this.#remote;
    if (/^[0-9a-f]{40}$/.test(ref)) return { name: ref, id: ref };
    const exact = ref === "HEAD" || ref.startsWith("refs/");
    const names = exact ? [ref] : [`refs/heads/${ref}`, `refs/tags/${ref}`];
    const args = ["ls-remote", ...(exact ? [] : ["--heads", "--tags"]), "--", url, ...names];
    const lines = String(await this.#git.run(args, { timeoutMs: ASK_TIMEOUT_MS })).split("\n");
    for (const name of names) {
      const id = lines.find((line) => line.endsWith(`\t${name}`))?.split("\t")[0];
      if (id) return { name, id };
    }
    const lacks = ref === "HEAD" ? "default branch: push one, or give --ref" : `branch or tag ${ref}: check --ref`;
    throw new Problem("GitRefMissing", `has no ${lacks}`);
  }

  /** The ref may have moved since `askTip`. A copy that turns out to be damaged is dropped, so that the next fetch starts afresh. */
  async fetch({ name }: Tip): Promise<{ id: string; commit: string }> {
    const { folder } = this.#git;
    await mkdir(folder, { recursive: true, mode: 0o700 });
    for (const lock of LOCKS) await rm(join(folder, lock), { force: true });
    try {
      await this.#git.run(["init", "--quiet", "--bare", "--template="]);
      const flags = ["--quiet", "--depth=1", "--no-tags", "--no-recurse-submodules", "--no-write-fetch-head"];
      await this.#git.run(["fetch", ...flags, "--", this.#remote.url, `+${name}:${FETCHED}`]);
      return { id: await this.#idOf(FETCHED), commit: await this.#idOf(`${FETCHED}^{commit}`) };
    } catch (error) {
      await this.dropIfDamaged();
      throw error;
    }
  }

  async dropIfDamaged(): Promise<void> {
    try {
      await this.#git.run(["fsck", "--no-dangling"]);
    } catch {
      if (!this.#git.closed) await rm(this.#git.folder, { recursive: true, force: true });
    }
  }

  lastGood(): Promise<string | undefined> {
    return this.#idOf(GOOD).catch(() => undefined);
  }

  async markGood(commit: string): Promise<void> {
    await this.#git.run(["update-ref", GOOD, commit]);
  }

  /** Removes the objects of older commits. */
  async tidy(): Promise<void> {
    await this.#git.run(["repack", "--quiet", "-a", "-d", "-n", "--no-write-bitmap-index"]);
    await this.#git.run(["prune", "--expire=now"]);
  }

  async #idOf(ref: string): Promise<string> {
    return String(await this.#git.run(["rev-parse", "--verify", ref])).trim();
  }
}
