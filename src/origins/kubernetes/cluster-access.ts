import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import type { RequestOptions } from "node:https";
import { isIPv6 } from "node:net";
import { delimiter, join } from "node:path";
import type { Environment } from "../../core/environment.js";
import { Problem } from "../../core/problem.js";
import { kubeconfigAccess } from "./kubeconfig.js";
import { bearerFrom } from "./token-file.js";

/** Where the API server is, and how to prove who we are. */
export interface ClusterAccess {
  readonly server: URL;
  /** Headers and TLS options as they are now. `rejected` says that the last ones got a 401. */
  credentials(rejected: boolean): Promise<RequestOptions>;
}

export interface AccessOptions {
  kubeconfig?: string | undefined;
  context?: string | undefined;
  environment: Environment;
  /** Where the kubelet mounts the pod's token. */
  serviceAccountDir?: string;
}

const SERVICE_ACCOUNT_DIR = "/var/run/secrets/kubernetes.io/serviceaccount";

/** Takes the first of `--kubeconfig`, `KUBECONFIG`, the pod's ServiceAccount and `~/.kube/config`. */
export function findClusterAccess(options: AccessOptions): ClusterAccess {
  const { kubeconfig, context, environment } = options;
  const named = kubeconfig ? [kubeconfig] : (environment.KUBECONFIG ?? "").split(delimiter).filter(Boolean);
  const host = environment.KUBERNETES_SERVICE_HOST;
  if (named.length === 0 && host && !context) return podAccess(host, options);

  const home = environment.HOME ?? environment.USERPROFILE;
  const candidates = named.length === 0 && home ? [join(home, ".kube", "config")] : named;
  const files = candidates.filter((file) => existsSync(file));
  if (files.length === 0) {
    const tried = candidates.length > 0 ? ` at ${candidates.join(" or ")}` : "";
    const message = `found no kubeconfig${tried}: give --kubeconfig, set KUBECONFIG, or run in a pod`;
    throw new Problem("NoCluster", message, { terminal: true });
  }
  return kubeconfigAccess(files, context);
}

function podAccess(host: string, { environment, serviceAccountDir }: AccessOptions): ClusterAccess {
  const folder = serviceAccountDir ?? SERVICE_ACCOUNT_DIR;
  if (!existsSync(join(folder, "token"))) {
    const message = `this pod has no ServiceAccount token in ${folder}: set automountServiceAccountToken to true`;
    throw new Problem("NoCluster", message, { terminal: true });
  }
  return {
    server: new URL(`https://${isIPv6(host) ? `[${host}]` : host}:${environment.KUBERNETES_SERVICE_PORT ?? 443}`),
    credentials: async () => ({
      ca: await readFile(join(folder, "ca.crt"), "utf8"),
      headers: await bearerFrom(join(folder, "token")),
    }),
  };
}
