import { join } from "node:path";
import type { Origin } from "../../origins/origin.js";
import type { Store } from "../../store/store.js";
import type { RunOptions } from "./run-options.js";
import type { Surroundings } from "./surroundings.js";

export function checkOneOrigin({ filename, git, kubernetes }: RunOptions): void {
  if ([filename, git, kubernetes].filter(Boolean).length === 1) return;
  throw new Error("Say where the resources come from, with exactly one of -f PATH, --git URL and --kubernetes.");
}

/** Each origin is loaded only when it is chosen, so that a server holds the code of no other. */
export async function chooseOrigin(options: RunOptions, store: Store, surroundings: Surroundings): Promise<Origin> {
  const local = { ...surroundings, store, secretsDir: options.secretsDir };
  if (options.filename) {
    const { createFileOrigin } = await import("../../origins/files/file-origin.js");
    return createFileOrigin({ ...local, path: options.filename, watch: true });
  }
  if (options.git) {
    const { createGitOrigin } = await import("../../origins/git/git-origin.js");
    return createGitOrigin({
      ...local,
      url: options.git,
      ref: options.ref,
      path: options.path,
      intervalMs: options.gitInterval,
      token: options.gitToken,
      sshKeyFile: options.gitSshKey,
      knownHostsFile: options.gitKnownHosts,
      cacheDir: join(options.dataDir, "git"),
    });
  }
  const { createKubernetesOrigin } = await import("../../origins/kubernetes/kubernetes-origin.js");
  const { namespace = [], kubeconfig, context } = options;
  return createKubernetesOrigin({ ...surroundings, namespaces: namespace, kubeconfig, context });
}
