import type { SecretData } from "../../resources/resource.js";
import { lookupKey } from "../../resources/secret-data.js";
import { invalidCredentials, parseBaseUrl, parseWebhookUrl, URL_KEY, type WebhookAddress } from "./address.js";

const DEFAULT_BASE_URL = "https://discord.com/api";

export interface BotCredentials {
  kind: "bot";
  baseUrl: string;
  token: string;
}

export type UrlCredentials = { kind: "url" } & WebhookAddress;

export type Credentials = BotCredentials | UrlCredentials;

export function readCredentials(data: SecretData): Credentials {
  const [botToken, url, base] = ["botToken", URL_KEY, "baseUrl"].map((key) => lookupKey(data, key)?.trim());
  const baseUrl = base ? parseBaseUrl(base) : undefined;
  if (botToken && url) throw invalidCredentials("The credentials Secret has both botToken and url. Keep one of them.");
  if (url) return { kind: "url", ...parseWebhookUrl(url), ...(baseUrl && { baseUrl }) };
  if (!botToken) throw invalidCredentials("The credentials Secret needs botToken, or the url of an existing webhook.");
  const token = botToken.replace(/^Bot /, "");
  if (!/^[\x21-\x7e]+$/.test(token)) {
    throw invalidCredentials(
      "The Secret's botToken holds spaces or other characters that no token has. Copy it again.",
    );
  }
  return { kind: "bot", baseUrl: baseUrl ?? DEFAULT_BASE_URL, token };
}
