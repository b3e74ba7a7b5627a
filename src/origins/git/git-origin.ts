import { accessSync, constants } from "node:fs";
import { resolve } from "node:path";
import { Problem } from "../../core/problem.js";
import { sha256 } from "../../core/secure-compare.js";
import { describeDiskError } from "../files/disk.js";
import { LocalOrigin, type LocalOriginOptions } from "../local/local-origin.js";
import type { Origin } from "../origin.js";
import { GitProgram } from "./git-program.js";
import { GitSource } from "./git-source.js";
import { parseRemote, type RemoteOptions } from "./remote.js";

interface GitOriginOptions extends RemoteOptions, Omit<LocalOriginOptions, "watch"> {
  intervalMs: number;
  sshKeyFile?: string;
  knownHostsFile?: string;
  /** Holds a shallow copy. Removing it loses only the Secret documents of the last good commit. */
  cacheDir: string;
}

/** ssh would go on without the file, and report only that access was denied. */
function checkReadable(flag: string, file: string | undefined): void {
  try {
    if (file !== undefined) accessSync(file, constants.R_OK);
  } catch (error) {
    // The value is left out: it may be the key itself, given in place of its path.
    throw new Problem("InvalidGitOption", `the file of ${flag} ${describeDiskError(error)}`, { terminal: true });
  }
}

export function createGitOrigin(options: GitOriginOptions): Origin {
  const remote = parseRemote(options);
  checkReadable("--git-ssh-key", options.sshKeyFile);
  checkReadable("--git-known-hosts", options.knownHostsFile);
  if (remote.credential?.origin.startsWith("http:")) {
    options.logger.warn("the Git token is sent unencrypted: use an https:// URL", { url: remote.url });
  }
  const folder = resolve(options.cacheDir, sha256(remote.url).slice(0, 16));
  const git = new GitProgram(folder, { ...options, credential: remote.credential });
  return new LocalOrigin(new GitSource({ ...options, git, remote }), { ...options, watch: true });
}
