import { invalidCredentials, parseHttpUrl } from "../credentials.js";

/** The key of a webhook's URL, in a credentials Secret and in the generated one. */
export const URL_KEY = "url";

/** A URL without a version reaches v6, whose waits are in milliseconds and whose errors name no field. */
export const API_VERSION = "10";

/** What a webhook's URL says. */
export interface WebhookAddress {
  /** With no version and no trailing slash. */
  baseUrl: string;
  id: string;
  token: string;
  threadId?: string;
}

const WEBHOOK_PATH = /^(.*)\/webhooks\/(\d{17,20})\/([\w.-]+)(?:\/github|\/slack)?\/?$/;

export function isSnowflake(text: string): boolean {
  return /^\d{17,20}$/.test(text);
}

export function parseWebhookUrl(text: string): WebhookAddress {
  const url = parseHttpUrl(text);
  const [, prefix = "", id, token] = WEBHOOK_PATH.exec(url?.pathname ?? "") ?? [];
  const threadId = url?.searchParams.get("thread_id") ?? undefined;
  if (!url || !id || !token || (threadId !== undefined && !isSnowflake(threadId))) {
    throw invalidCredentials(
      "The Secret's url is not that of a Discord webhook. Use \"Copy Webhook URL\" in the channel's settings: it ends in /webhooks/<id>/<token>.",
    );
  }
  return { baseUrl: url.origin + withoutVersion(prefix), id, token, threadId };
}

export function formatWebhookUrl({ baseUrl, id, token, threadId }: WebhookAddress): string {
  return `${baseUrl}/webhooks/${id}/${token}${threadId ? `?thread_id=${threadId}` : ""}`;
}

export function withoutVersion(base: string): string {
  return base.replace(/(\/v\d+)?\/?$/, "");
}
