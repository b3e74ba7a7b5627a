import type { Cancel, Clock } from "../../core/clock.js";
import type { Logger } from "../../core/logger.js";
import { messageOf, Problem } from "../../core/problem.js";
import { type Diagnostic, fileError } from "../files/diagnostic.js";
import { type ManifestSet, unreadTree } from "../files/manifest-set.js";
import { TreeReader } from "../files/tree-reader.js";
import type { Snapshot, SnapshotSource } from "../local/snapshot-source.js";
import { commitTree } from "./commit-tree.js";
import type { GitProgram } from "./git-program.js";
import { HURRIED_WAIT_MS } from "./limits.js";
import type { Remote } from "./remote.js";
import { Repository, type Tip } from "./repository.js";

interface GitSourceOptions {
  git: GitProgram;
  remote: Remote;
  intervalMs: number;
  clock: Clock;
  logger: Logger;
}

/** The newest commit of a ref, whole or not at all. */
export class GitSource implements SnapshotSource {
  /** A commit is never half written. */
  readonly settleMs = 0;
  readonly location: string;
  readonly #options: GitSourceOptions;
  readonly #repository: Repository;
  readonly #reader = new TreeReader();
  #newest: { tip: string; snapshot: Snapshot } | undefined;
  #goodSecrets: ManifestSet["secrets"] | undefined;
  /** Stands in for a read that goes on in the background. */
  #meanwhile: Snapshot | undefined;
  /** How that read failed. A success is not kept, since a new leader must ask for itself. */
  #lateFailure: Promise<Snapshot> | undefined;
  #onChange: (() => void) | undefined;
  #cancelPoll: Cancel | undefined;

  constructor(options: GitSourceOptions) {
    this.#options = options;
    this.location = [options.remote.url, options.remote.path].filter(Boolean).join(" --path ");
    this.#repository = new Repository(options.git, options.remote);
  }

  follow(onChange: () => void): void {
    this.#onChange = onChange;
  }

  close(): void {
    this.#cancelPoll?.();
    this.#options.git.close();
  }

  async read(hurry: boolean): Promise<Snapshot> {
    const late = this.#lateFailure;
    this.#lateFailure = undefined;
    return this.#meanwhile ?? late ?? (hurry ? this.#readInHurry() : this.#readRemote());
  }

  async #readInHurry(): Promise<Snapshot> {
    const { remote, clock } = this.#options;
    // First, so that it does not read the local copy while a fetch changes it.
    const manifests = await this.#refused([
      fileError(remote.url, "has not been read yet: serving the last good commit"),
    ]);
    const reading = this.#readRemote();
    return new Promise((resolve, reject) => {
      const cancel = clock.after(HURRIED_WAIT_MS, () => {
        this.#meanwhile = { manifests, unreachable: true };
        resolve(this.#meanwhile);
        void this.#reportWhenDone(reading);
      });
      void reading.then(resolve, reject).finally(cancel);
    });
  }

  async #reportWhenDone(reading: Promise<Snapshot>): Promise<void> {
    const snapshot = await reading.catch(() => undefined);
    if (!snapshot || snapshot.unreachable) this.#lateFailure = reading;
    this.#meanwhile = undefined;
    this.#onChange?.();
  }

  async #readRemote(): Promise<Snapshot> {
    const { git, remote, clock, intervalMs } = this.#options;
    this.#cancelPoll?.();
    try {
      const tip = await this.#repository.askTip();
      if (this.#newest?.tip !== tip.id) this.#newest = await this.#fetch(tip);
      return this.#newest.snapshot;
    } catch (error) {
      if (error instanceof Problem && error.terminal) throw error;
      return { manifests: await this.#refused([fileError(remote.url, messageOf(error))]), unreachable: true };
    } finally {
      if (!git.closed) this.#cancelPoll = clock.after(intervalMs, () => this.#onChange?.());
    }
  }

  async #fetch(tip: Tip): Promise<{ tip: string; snapshot: Snapshot }> {
    const { id, commit } = await this.#repository.fetch(tip);
    const manifests = await this.#readCommit(commit);
    const valid = manifests.errors.length === 0;
    if (valid) {
      this.#goodSecrets = manifests.secrets;
      await this.#repository.markGood(commit);
    }
    await this.#repository
      .tidy()
      .catch((error) => this.#options.logger.warn("cannot tidy the Git cache", { error: messageOf(error) }));
    if (valid) return { tip: id, snapshot: { manifests, revision: commit } };
    const errors = manifests.errors.map((error) => ({ ...error, file: `${commit.slice(0, 7)}:${error.file}` }));
    return { tip: id, snapshot: { manifests: await this.#refused(errors) } };
  }

  async #readCommit(commit: string): Promise<ManifestSet> {
    const { git, remote } = this.#options;
    try {
      return await this.#reader.read(await commitTree(git, commit, remote.path));
    } catch (error) {
      await this.#repository.dropIfDamaged();
      throw error;
    }
  }

  /**
   * A set that changes nothing. The last good commit's resources are in the store, where another replica may have put
   * newer ones. Its Secrets are not, so after a restart they come from the local copy.
   */
  async #refused(errors: Diagnostic[]): Promise<ManifestSet> {
    if (!this.#goodSecrets) {
      const commit = await this.#repository.lastGood();
      const good = commit === undefined ? undefined : await this.#readCommit(commit).catch(() => undefined);
      this.#goodSecrets = good?.secrets ?? new Map();
    }
    return { ...unreadTree(errors), salvagedSecrets: this.#goodSecrets };
  }
}
