import { Problem } from "../core/problem.js";
import type { SecretData } from "../resources/resource.js";
import { lookupKey } from "../resources/secret-data.js";

export function invalidCredentials(message: string): Problem {
  return new Problem("InvalidCredentials", message, { terminal: true });
}

/** An http(s) URL with no user or password in it. */
export function parseHttpUrl(text: string): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url && /^https?:$/.test(url.protocol) && !url.username && !url.password ? url : undefined;
}

/** The Secret's `baseUrl` with no trailing slash, if it has one. */
export function readBaseUrl(data: SecretData, example: string): string | undefined {
  const text = lookupKey(data, "baseUrl")?.trim();
  if (!text) return undefined;
  const url = parseHttpUrl(text);
  if (url && !url.search && !url.hash) return url.origin + url.pathname.replace(/\/+$/, "");
  throw invalidCredentials(
    `The Secret's baseUrl must be an http(s) URL with no query or password, such as ${example}.`,
  );
}

/** A value that is safe to put in a header. */
export function checkToken(token: string | undefined, key: string): string {
  if (!token) throw invalidCredentials(`The credentials Secret has no ${key}. Add that key.`);
  if (/^[\x21-\x7e]+$/.test(token)) return token;
  throw invalidCredentials(`The Secret's ${key} holds spaces or other characters that no token has. Copy it again.`);
}

export function readToken(data: SecretData): string {
  return checkToken(lookupKey(data, "token")?.trim(), "token");
}
