import { readFileSync } from "node:fs";
import type { RequestOptions } from "node:https";
import { dirname, resolve } from "node:path";
import { KubeConfig } from "@kubernetes/client-node/dist/config.js";
import { parse } from "yaml";
import { type Json, listAt, textAt } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import type { ClusterAccess } from "./cluster-access.js";
import { REQUEST_TIMEOUT_MS } from "./limits.js";
import { bearerFrom } from "./token-file.js";

interface Loaded {
  config: KubeConfig;
  server: URL;
  tokenFile: string | undefined;
}

/** Access through kubeconfig files, merged as kubectl does: the first to define a name wins. */
export function kubeconfigAccess(files: string[], wantedContext: string | undefined): ClusterAccess {
  let loaded = load(files, wantedContext);
  // Pinned, so that `kubectl config use-context` cannot move a running operator to another cluster.
  const context = loaded.config.getCurrentContext();
  return {
    server: loaded.server,
    async credentials(rejected) {
      if (rejected) loaded = load(files, context);
      const { config, tokenFile } = loaded;
      const options = await requestOptionsOf(config);
      if (tokenFile) options.headers = { ...options.headers, ...(await bearerFrom(tokenFile)) };
      // The library's agent is needed only to reach a proxy, and would open a connection for each request.
      if (config.getCurrentCluster()?.proxyUrl) Object.assign(options.agent ?? {}, { keepAlive: true });
      else delete options.agent;
      return options;
    },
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

function load(files: string[], wantedContext: string | undefined): Loaded {
  const parts = files.map(readKubeconfig);
  const config = new KubeConfig();
  const currentContext = wantedContext ?? parts.find((part) => part.config.currentContext)?.config.currentContext;
  config.loadFromOptions({
    clusters: parts.flatMap((part) => part.config.clusters),
    users: parts.flatMap((part) => part.config.users),
    contexts: parts.flatMap((part) => part.config.contexts),
    currentContext,
  });
  const server = config.getCurrentCluster()?.server;
  if (!server || !URL.canParse(server)) {
    const cause = currentContext
      ? `no cluster for the context ${JSON.stringify(currentContext)}`
      : "no current context";
    const known = config.contexts.map(({ name }) => name).join(", ") || "it has none";
    throw invalid(`${files.join(", ")} has ${cause}: give --context one of its contexts (${known})`);
  }
  const user = config.getCurrentUser()?.name ?? "";
  const tokenFile = parts.find((part) => part.config.getUser(user))?.tokenFiles.get(user);
  return { config, server: new URL(server), tokenFile };
}

function readKubeconfig(file: string): { config: KubeConfig; tokenFiles: Map<string, string> } {
  try {
    // Parsed here, without excerpts: the library's errors quote the lines around a fault, tokens included.
    const document: Json = parse(readFileSync(file, "utf8"), { prettyErrors: false, logLevel: "error" }) ?? {};
    const config = new KubeConfig();
    config.loadFromString(JSON.stringify(document));
    config.makePathsAbsolute(dirname(file));
    // The library does not know kubectl's `tokenFile`.
    const tokenFiles = new Map<string, string>();
    for (const user of listAt(document, "users")) {
      const tokenFile = textAt(user, "user.tokenFile");
      if (tokenFile) tokenFiles.set(textAt(user, "name") ?? "", resolve(dirname(file), tokenFile));
    }
    return { config, tokenFiles };
  } catch (error) {
    throw invalid(`cannot read the kubeconfig ${file}: ${messageOf(error)}`);
  }
}

function invalid(message: string): Problem {
  return new Problem("InvalidKubeconfig", message, { terminal: true });
}
