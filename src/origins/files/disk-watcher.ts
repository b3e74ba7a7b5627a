import { type BigIntStats, type FSWatcher, watch } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { type Cancel, systemClock } from "../../core/clock.js";
import { Listeners } from "../../core/listeners.js";

/** Lets the several steps of a save finish. */
const DEBOUNCE_MS = 100;
const RESCAN_MS = { least: 2000, most: 60_000 };
/** A large tree is scanned less often, so that scans take about a hundredth of the time. */
const RESCAN_MS_PER_ENTRY = 10;

/**
 * Says when a tree is worth scanning again. It watches folders, not files, so a save by rename and a swapped link are
 * seen like any write. Network mounts and links that lead out of the tree give no events, so it also calls on a timer.
 */
export class DiskWatcher {
  readonly onChange = new Listeners<[]>();
  readonly #root: string;
  readonly #written: RegExp;
  #watches = new Map<string, FSWatcher>();
  #previous = new Map<string, FSWatcher>();
  #debounce: Cancel | undefined;
  #rescan: Cancel | undefined;
  #entries = 0;
  #scans = 0;
  #closed = false;

  /** A write counts only in a file whose name matches `written`: a database may lie in the same tree. */
  constructor(root: string, written: RegExp) {
    this.#root = resolve(root);
    this.#written = written;
  }

  /** Runs a scan. A folder that the scan does not report is no longer watched. */
  async during<Result>(scan: () => Promise<Result>): Promise<Result> {
    this.#entries = 0;
    this.#scans += 1;
    [this.#previous, this.#watches] = [this.#watches, new Map()];
    // The root itself may be replaced, or be a link through a ConfigMap's `..data`.
    const names = [basename(this.#root), "..data"];
    this.#watch(`parent:${this.#scans}`, dirname(this.#root), (_event, name) => names.includes(name));
    try {
      return await scan();
    } finally {
      for (const watcher of this.#previous.values()) watcher.close();
      const wait = Math.min(Math.max(this.#entries * RESCAN_MS_PER_ENTRY, RESCAN_MS.least), RESCAN_MS.most);
      this.#rescan?.();
      if (!this.#closed) this.#rescan = systemClock.after(wait, () => this.onChange.notify());
    }
  }

  /** Takes each file and folder that a scan looks at. */
  saw(path: string, stats: BigIntStats): void {
    this.#entries += 1;
    if (!stats.isDirectory()) return;
    // A new folder may get the inode of the one that it replaces, whose watch would stay silent.
    const version = `${stats.dev}:${stats.ino}:${stats.ctimeNs}`;
    this.#watch(version, path, (event, name) => event === "rename" || this.#written.test(name));
  }

  close(): void {
    this.#closed = true;
    this.#debounce?.();
    this.#rescan?.();
    for (const watcher of [...this.#watches.values(), ...this.#previous.values()]) watcher.close();
  }

  #watch(key: string, path: string, matters: (event: string, name: string) => boolean): void {
    if (this.#closed || this.#watches.has(key)) return;
    const kept = this.#previous.get(key);
    this.#previous.delete(key);
    const listener = (event: string, name: string | null): void => {
      if (name === null || matters(event, name)) this.#changed();
    };
    try {
      this.#watches.set(key, kept ?? watch(path, listener).on("error", () => this.#changed()));
    } catch {
      // The folder is gone, or the system has no watches left. The timer covers both.
    }
  }

  #changed(): void {
    this.#debounce ??= systemClock.after(DEBOUNCE_MS, () => {
      this.#debounce = undefined;
      this.onChange.notify();
    });
  }
}
