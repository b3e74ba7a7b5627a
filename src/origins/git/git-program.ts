import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { formatDuration } from "../../core/duration.js";
import type { Environment } from "../../core/environment.js";
import { errorCode, Problem } from "../../core/problem.js";
import { readAtMost } from "../../core/read-at-most.js";
import { redactSecrets, redactUrls } from "../../core/redact.js";
import { printable, truncate } from "../../core/text.js";
import { type GitAccess, gitEnvironment } from "./git-environment.js";
import { MAX_LISTING_BYTES, WORK_TIMEOUT_MS } from "./limits.js";

interface RunOptions {
  input?: string;
  timeoutMs?: number;
  maxBytes?: number;
}

const KEPT_STDERR = 16_384;
const LONGEST_MESSAGE = 400;

const FIXES: [RegExp, string][] = [
  [
    /could not read (Username|Password)|Authentication failed|error: 40[13]/,
    "give --git-token a token that may read it",
  ],
  [/Host key verification failed/, "give --git-known-hosts a file with the host's key, from ssh-keyscan"],
  [/Permission denied \(/, "give --git-ssh-key a key with no passphrase that may read it, in a file of mode 600"],
  [/certificate/i, "set GIT_SSL_CAINFO to a file with its certificate authority"],
  [/not found|does not appear to be a git repository/i, "check the URL, and that the credential may read it"],
];

/** Git starts helpers and ssh, which would keep the connection and the pipes open. */
function killGroup({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) process.kill(-pid, "SIGKILL");
  } catch {
    // It has ended.
  }
}

/** Runs the `git` program on one bare repository. Its failures are Problems that hold no credential. */
export class GitProgram {
  readonly folder: string;
  readonly #env: Environment;
  readonly #secrets: string[];
  readonly #running = new Set<ChildProcess>();
  #closed = false;

  constructor(folder: string, access: GitAccess) {
    const { username, password } = access.credential ?? {};
    this.folder = folder;
    this.#env = { ...gitEnvironment(access), GIT_DIR: folder };
    this.#secrets = password ? [password, Buffer.from(`${username}:${password}`).toString("base64")] : [];
  }

  get closed(): boolean {
    return this.#closed;
  }

  async run(args: string[], options: RunOptions = {}): Promise<Buffer> {
    const { timeoutMs = WORK_TIMEOUT_MS, maxBytes = MAX_LISTING_BYTES } = options;
    const failed = (cause: string): Problem => new Problem("GitFailed", `git ${args[0]} ${cause}`);
    if (this.#closed) throw failed("was stopped");
    // Its own session has no terminal to ask on, and can be killed as one.
    const child = spawn("git", args, { env: this.#env, detached: true });
    this.#running.add(child);
    let [stderr, timedOut] = ["", false];
    const timer = setTimeout(() => {
      timedOut = true;
      killGroup(child);
    }, timeoutMs);
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      if (stderr.length < KEPT_STDERR) stderr += text;
    });
    child.stdin.on("error", () => {}).end(options.input);
    try {
      const [[code], output] = await Promise.all([once(child, "close"), readAtMost(child.stdout, maxBytes)]);
      if (timedOut) throw failed(`got no answer in ${formatDuration(timeoutMs)}`);
      if (!output) throw failed(`gave more than the limit of ${Math.round(maxBytes / 2 ** 20)} MiB`);
      if (code !== 0) throw failed(`failed: ${this.#explain(stderr)}`);
      return output;
    } catch (error) {
      if (errorCode(error) !== "ENOENT") throw error;
      throw new Problem("GitMissing", "--git needs the git program: install it, or add it to PATH", { terminal: true });
    } finally {
      clearTimeout(timer);
      this.#running.delete(child);
    }
  }

  close(): void {
    this.#closed = true;
    for (const child of this.#running) killGroup(child);
  }

  #explain(stderr: string): string {
    const text = redactUrls(redactSecrets(stderr, this.#secrets))
      // Neither says anything of the cause, and the second would make each failure look new.
      .replace(/fatal: Could not read from remote repository[\s\S]*| after \d+ ms/g, "")
      .replace(/\s+/g, " ");
    const fix = FIXES.find(([pattern]) => pattern.test(stderr))?.[1];
    return printable(truncate(text.trim(), LONGEST_MESSAGE)) + (fix ? ` (${fix})` : "");
  }
}
