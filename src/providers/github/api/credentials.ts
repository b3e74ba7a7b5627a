import { createPrivateKey } from "node:crypto";
import type { SecretData } from "../../../resources/resource.js";
import { lookupKey } from "../../../resources/secret-data.js";
import { checkToken, invalidCredentials, readBaseUrl } from "../../credentials.js";

const DEFAULT_BASE_URL = "https://api.github.com";

export interface AppCredentials {
  kind: "app";
  baseUrl: string;
  appId: string;
  privateKey: string;
  installationId: string | undefined;
}

export type Credentials = { kind: "token"; baseUrl: string; token: string } | AppCredentials;

export function readCredentials(data: SecretData): Credentials {
  const [token, appId, privateKey, installationId] = ["token", "appId", "privateKey", "installationId"].map(
    (key) => lookupKey(data, key)?.trim() || undefined,
  );
  const baseUrl = readBaseUrl(data, "https://HOST/api/v3") ?? DEFAULT_BASE_URL;
  if (token && appId) throw invalidCredentials("The credentials Secret has both token and appId. Keep one of them.");
  if (token) return { kind: "token", baseUrl, token: checkToken(token, "token") };
  if (!appId || !privateKey) throw invalidCredentials("The credentials Secret needs token, or appId and privateKey.");
  if (installationId && !/^\d{1,19}$/.test(installationId)) {
    throw invalidCredentials("The Secret's installationId is not a number. Leave it out, and Hookwright finds it.");
  }
  return { kind: "app", baseUrl, appId, privateKey, installationId };
}

/** As PKCS#8. Environment variables often hold a key with `\n` written out. */
export function signingKey({ privateKey }: AppCredentials): string {
  try {
    const key = createPrivateKey(privateKey.replaceAll("\\n", "\n"));
    if (key.asymmetricKeyType === "rsa") return key.export({ type: "pkcs8", format: "pem" }).toString();
  } catch {
    // OpenSSL's message says nothing that a user can act on.
  }
  throw invalidCredentials("The Secret's privateKey is not an RSA key. Give it the whole .pem file of the GitHub App.");
}
