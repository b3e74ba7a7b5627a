import { readFileSync } from "node:fs";
import type { RequestOptions } from "node:https";
import { dirname, resolve } from "node:path";
import {
  type Cluster,
  type Context,
  newClusters,
  newContexts,
  newUsers,
  type User,
} from "@kubernetes/client-node/dist/config_types.js";
import { parse } from "yaml";
import { type Json, listAt, textAt } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import type { ClusterAccess } from "./cluster-access.js";
import { bearerFrom } from "./token-file.js";

type Login = User & { tokenFile?: string };

interface Kubeconfig {
  currentContext: string | undefined;
  contexts: Context[];
  clusters: Cluster[];
  users: Login[];
}

interface Chosen {
  context: string;
  cluster: Cluster;
  user: Login;
}

/** Access through kubeconfig files, merged as kubectl does: the first to define a name wins. */
export function kubeconfigAccess(files: string[], wantedContext: string | undefined): ClusterAccess {
  let chosen = choose(files, wantedContext);
  let source: (() => Promise<RequestOptions>) | undefined;
  return {
    server: new URL(chosen.cluster.server),
    async credentials(rejected) {
      // The context is pinned, so that `kubectl config use-context` cannot move a running operator to another cluster.
      if (rejected) chosen = choose(files, chosen.context);
      if (rejected || !source) source = await credentialSource(chosen);
      const options = await source();
      const { tokenFile } = chosen.user;
      if (tokenFile) options.headers = { ...options.headers, ...(await bearerFrom(tokenFile)) };
      return options;
    },
  };
}

async function credentialSource({ cluster, user }: Chosen): Promise<() => Promise<RequestOptions>> {
  const plain = cluster.server.startsWith("https:") && !cluster.proxyUrl;
  if (plain && !(user.exec || user.authProvider || user.username || user.impersonateUser)) {
    return async () => ({
      ca: pem(cluster.caFile, cluster.caData),
      cert: pem(user.certFile, user.certData),
      key: pem(user.keyFile, user.keyData),
      ...(cluster.skipTLSVerify && { rejectUnauthorized: false }),
      ...(cluster.tlsServerName && { servername: cluster.tlsServerName }),
      headers: user.token ? { Authorization: `Bearer ${user.token.trim()}` } : {},
    });
  }
  // The client library takes 80 MB and a second, which a token or a certificate need not pay.
  const { libraryCredentials } = await import("./kubeconfig-plugins.js");
  return libraryCredentials(cluster, user);
}

function pem(file: string | undefined, base64: string | undefined): Buffer | undefined {
  if (file) return readFileSync(file);
  return base64 ? Buffer.from(base64, "base64") : undefined;
}

function choose(files: string[], wantedContext: string | undefined): Chosen {
  const parts = files.map(readKubeconfig);
  const contexts = parts.flatMap((part) => part.contexts);
  const wanted = wantedContext ?? parts.find((part) => part.currentContext)?.currentContext;
  const context = contexts.find(({ name }) => name === wanted);
  const cluster = parts.flatMap((part) => part.clusters).find(({ name }) => name === context?.cluster);
  if (!context || !cluster || !URL.canParse(cluster.server)) {
    const cause = wanted ? `no cluster for the context ${JSON.stringify(wanted)}` : "no current context";
    const known = contexts.map(({ name }) => name).join(", ") || "it has none";
    throw invalid(`${files.join(", ")} has ${cause}: give --context one of its contexts (${known})`);
  }
  const user = parts.flatMap((part) => part.users).find(({ name }) => name === context.user);
  return { context: context.name, cluster, user: user ?? { name: "anonymous" } };
}

function readKubeconfig(file: string): Kubeconfig {
  const absolute = <Field extends string>(field: Field, path: string | undefined): { [F in Field]?: string } =>
    path ? ({ [field]: resolve(dirname(file), path) } as Record<Field, string>) : {};
  try {
    // Without excerpts, which would quote the lines around a fault, tokens included.
    const document: Json = parse(readFileSync(file, "utf8"), { prettyErrors: false, logLevel: "error" }) ?? {};
    const users = listAt(document, "users");
    return {
      currentContext: textAt(document, "current-context"),
      contexts: newContexts(listAt(document, "contexts")),
      clusters: newClusters(listAt(document, "clusters")).map((cluster) => ({
        ...cluster,
        ...absolute("caFile", cluster.caFile),
      })),
      users: newUsers(users).map((user, index) => ({
        ...user,
        ...absolute("certFile", user.certFile),
        ...absolute("keyFile", user.keyFile),
        // The library does not know kubectl's `tokenFile`.
        ...absolute("tokenFile", textAt(users[index], "user.tokenFile")),
      })),
    };
  } catch (error) {
    throw invalid(`cannot read the kubeconfig ${file}: ${messageOf(error)}`);
  }
}

function invalid(message: string): Problem {
  return new Problem("InvalidKubeconfig", message, { terminal: true });
}
