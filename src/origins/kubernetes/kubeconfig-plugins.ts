import type { RequestOptions } from "node:https";
import { KubeConfig } from "@kubernetes/client-node/dist/config.js";
import type { Cluster, User } from "@kubernetes/client-node/dist/config_types.js";
import { messageOf } from "../../core/problem.js";
import { REQUEST_TIMEOUT_MS } from "./limits.js";

/** Credentials from the client library, which runs exec plugins and auth providers, and reaches proxies. */
export function libraryCredentials(cluster: Cluster, user: User): () => Promise<RequestOptions> {
  const config = new KubeConfig();
  config.loadFromClusterAndUser(cluster, user);
  return async () => {
    const options = await requestOptionsOf(config);
    // The library's agent is needed only to reach a proxy, and would open a connection for each request.
    if (cluster.proxyUrl) Object.assign(options.agent ?? {}, { keepAlive: true });
    else delete options.agent;
    return options;
  };
}

/** May run an exec plugin, which can hang or print anything. */
function requestOptionsOf(config: KubeConfig): Promise<RequestOptions> {
  const options: RequestOptions = {};
  return new Promise((resolve, reject) => {
    const fail = (cause: string): void => reject(new Error(`the kubeconfig gave no credentials: ${cause}`));
    const timer = setTimeout(fail, REQUEST_TIMEOUT_MS, "its exec plugin did not finish").unref();
    config
      .applyToHTTPSOptions(options)
      .then(() => resolve(options))
      // JSON.parse quotes its input, which here is a token.
      .catch((error) => fail(error instanceof SyntaxError ? "its exec plugin printed no JSON" : messageOf(error)))
      .finally(() => clearTimeout(timer));
  });
}
