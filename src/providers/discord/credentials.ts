import type { SecretData } from "../../resources/resource.js";
import { lookupKey } from "../../resources/secret-data.js";
import { checkToken, invalidCredentials, readBaseUrl } from "../credentials.js";
import { parseWebhookUrl, URL_KEY, type WebhookAddress, withoutVersion } from "./address.js";

const DEFAULT_BASE_URL = "https://discord.com/api";

export interface BotCredentials {
  kind: "bot";
  baseUrl: string;
  token: string;
}

export type UrlCredentials = { kind: "url" } & WebhookAddress;

export type Credentials = BotCredentials | UrlCredentials;

export function readCredentials(data: SecretData): Credentials {
  const [botToken, url] = ["botToken", URL_KEY].map((key) => lookupKey(data, key)?.trim());
  const base = readBaseUrl(data, DEFAULT_BASE_URL);
  const baseUrl = base && withoutVersion(base);
  if (botToken && url) throw invalidCredentials("The credentials Secret has both botToken and url. Keep one of them.");
  if (url) return { kind: "url", ...parseWebhookUrl(url), ...(baseUrl && { baseUrl }) };
  if (!botToken) throw invalidCredentials("The credentials Secret needs botToken, or the url of an existing webhook.");
  const token = checkToken(botToken.replace(/^Bot /, ""), "botToken");
  return { kind: "bot", baseUrl: baseUrl ?? DEFAULT_BASE_URL, token };
}
