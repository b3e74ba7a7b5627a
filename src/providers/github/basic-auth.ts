import { createHmac } from "node:crypto";
import { unescape as percentDecoded } from "node:querystring";
import type { GithubBlock } from "../../resources/blocks/github.js";
import { lookupKey } from "../../resources/secret-data.js";
import { invalidCredentials } from "../credentials.js";
import type { Connection } from "../manager.js";

export interface BasicAuth {
  username: string;
  password: string;
  /** Only an organization's hook has config keys for them. A repository's takes them in its URL. */
  inUrl: boolean;
}

const CREDENTIALS_IN_URL = /^(https?:\/\/)([^/?#:]*)(?::([^/?#]*))?@/i;

export async function readBasicAuth({ block, readSecret }: Connection<GithubBlock>): Promise<BasicAuth | undefined> {
  if (!block.basicAuthRef || !readSecret) return splitUrl(block.url ?? "").basicAuth;
  const { name } = block.basicAuthRef;
  const data = await readSecret(name);
  const [username, password] = [lookupKey(data, "username"), lookupKey(data, "password")];
  if (username && password && !username.includes(":")) return { username, password, inUrl: block.org === undefined };
  throw invalidCredentials(`The Secret "${name}" of basicAuthRef needs a username, with no colon, and a password.`);
}

/** Leaves the rest of the URL exactly as written, since GitHub does. */
export function splitUrl(url: string): { url: string; basicAuth?: BasicAuth } {
  const [, , username, password = ""] = CREDENTIALS_IN_URL.exec(url) ?? [];
  if (username === undefined) return { url };
  const basicAuth = { username: percentDecoded(username), password: percentDecoded(password), inUrl: true };
  return { url: url.replace(CREDENTIALS_IN_URL, "$1"), basicAuth };
}

/** The keys of a hook's config that say where to send, and as whom. */
export function addressConfig(url: string, auth: BasicAuth | undefined): Record<string, string> {
  if (!auth) return { url };
  const { username, password } = auth;
  if (!auth.inUrl) return { url, username, password };
  return { url: url.replace("://", () => `://${encodeURIComponent(username)}:${encodeURIComponent(password)}@`) };
}

/** Stands for a password in comparisons and records. */
export function passwordDigest({ password }: BasicAuth, scope: string): string {
  return createHmac("sha256", scope).update(password).digest("hex").slice(0, 16);
}
