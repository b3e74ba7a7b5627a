import { posix } from "node:path";
import { Problem } from "../../core/problem.js";

export interface RemoteOptions {
  url: string;
  /** A branch, a tag or a full commit id. The remote's default branch if omitted. */
  ref?: string;
  /** A folder or file of the repository. */
  path?: string;
  /** `token`, or `user:token`. */
  token?: string;
}

export interface Credential {
  /** The scheme and host that may be given it. */
  origin: string;
  username: string;
  password: string;
}

/** What to fetch, checked so that git can take no part of it for an option or a command. */
export interface Remote {
  /** Holds no credential. */
  url: string;
  ref: string | undefined;
  /** With no slash at either end. The root is "". */
  path: string;
  credential: Credential | undefined;
}

export const PROTOCOLS = ["https", "http", "ssh", "git", "file"];

// GitHub and GitLab take a token with any name.
const TOKEN_USERNAME = "x-access-token";

// Git's own rules for a ref's name, and no leading "-" or "+".
const BAD_REF = /^[-+/.]|[\p{Cc} ~^:?*[\\]|\.\.|\/[/.]|@\{|^@$|[/.]$|\.lock(\/|$)/u;

function refuse(message: string): never {
  throw new Problem("InvalidGitOption", message, { terminal: true });
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function credentialOf(url: URL, token: string | undefined): Credential | undefined {
  const [user, password] = [decoded(url.username), decoded(url.password)];
  // A name alone, as in https://TOKEN@host, is the token.
  const secret = token ?? (password ? `${user}:${password}` : user);
  if (secret === "") return undefined;
  if (/\p{Cc}/u.test(user + secret)) refuse("the Git token holds a line break or another control character: remove it");
  const colon = secret.indexOf(":");
  const username = secret.slice(0, Math.max(0, colon)) || (token && user) || TOKEN_USERNAME;
  return { origin: url.origin, username, password: secret.slice(colon + 1) };
}

function locate(given: string, token: string | undefined): Pick<Remote, "url" | "credential"> {
  const scheme = /^([a-z][\w+.-]*):[:/]/i.exec(given);
  const isHelper = scheme?.[0].endsWith("::");
  const isUrl = given.startsWith(`${scheme?.[1]}://`);
  if (/^-|\p{Cc}/u.test(given) || isHelper || (isUrl && !PROTOCOLS.includes(scheme?.[1] ?? ""))) {
    refuse("--git takes an https://, http://, ssh://, git:// or file:// URL, user@host:path, or a folder");
  }
  if (!/^https?:\/\//.test(given)) {
    if (token) refuse("--git-token is for an https:// URL: use one, or --git-ssh-key for SSH");
    if (/^\w+:\/\/[^/@]*:[^/@]*@/.test(given)) refuse("--git takes a password only in an https:// URL: remove it");
    return { url: given, credential: undefined };
  }
  if (!URL.canParse(given)) refuse("--git is not a valid URL: check it, and give a token with --git-token");
  const url = new URL(given);
  return { url: url.origin + url.pathname, credential: credentialOf(url, token) };
}

export function parseRemote(options: RemoteOptions): Remote {
  const ref = options.ref === "HEAD" ? undefined : options.ref || undefined;
  if (ref !== undefined && BAD_REF.test(ref)) refuse("--ref takes the name of a branch or a tag, such as main or v1.2");
  const path = posix.join(".", options.path ?? "").replace(/^\.(\/|$)|\/$/g, "");
  if (path === ".." || path.startsWith("../")) refuse("--path leads out of the repository: name a folder inside it");
  return { ...locate(options.url.trim(), options.token?.trim() || undefined), ref, path };
}
