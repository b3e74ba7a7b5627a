import type { ManifestSet } from "../files/manifest-set.js";

export interface Snapshot {
  /** The same object for as long as nothing changes. */
  manifests: ManifestSet;
  /** The commit, when it is valid. */
  revision?: string;
  /** The errors are of a kind that waiting may mend. */
  unreachable?: boolean;
}

/** Where manifests are read from: a folder, or a repository. */
export interface SnapshotSource {
  /** Where it reads, with no credential. */
  readonly location: string;
  /** How long a resource must stay absent before it counts as deleted. */
  readonly settleMs: number;
  /**
   * Called one at a time. Rejects only for what neither waiting nor an edit can mend. In a hurry, a slow source counts
   * as unreachable, and calls back once it has more to give.
   */
  read(hurry: boolean): Promise<Snapshot>;
  /** Calls back whenever reading again may give something new. */
  follow(onChange: () => void): void;
  /** Also cuts short a read that is under way. */
  close(): void;
}
