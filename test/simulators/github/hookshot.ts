import { createHmac } from "node:crypto";
import { request } from "undici";
import { type Delivery, type Hook, isLoopback, isRepo } from "./model.js";

export type Message = Pick<Delivery, "guid" | "event" | "action" | "json" | "redelivery">;
type Outcome = Pick<Delivery, "status" | "statusCode" | "answer">;

const UNREACHABLE: Outcome = { status: "failed to connect to host", statusCode: 502, answer: "" };

/** The request that GitHub would send, with the hook's current URL and secret. */
export function compose({ id, place, config }: Hook, message: Message) {
  const isJson = config.content_type === "json";
  const body = isJson ? message.json : new URLSearchParams({ payload: message.json }).toString();
  const headers: Record<string, string> = {
    Accept: "*/*",
    "Content-Type": isJson ? "application/json" : "application/x-www-form-urlencoded",
    "User-Agent": "GitHub-Hookshot/5171ab0",
    "X-GitHub-Delivery": message.guid,
    "X-GitHub-Event": message.event,
    "X-GitHub-Hook-ID": String(id),
    "X-GitHub-Hook-Installation-Target-ID": "77",
    "X-GitHub-Hook-Installation-Target-Type": isRepo(place) ? "repository" : "organization",
  };
  if (config.secret) {
    headers["X-Hub-Signature"] = `sha1=${createHmac("sha1", config.secret).update(body).digest("hex")}`;
    headers["X-Hub-Signature-256"] = `sha256=${createHmac("sha256", config.secret).update(body).digest("hex")}`;
  }
  const url = new URL(config.url);
  const username = config.username || decodeURIComponent(url.username);
  const password = config.password || decodeURIComponent(url.password);
  if (username) headers.Authorization = `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;
  [url.username, url.password] = ["", ""];
  return { url: url.href, headers, body };
}

/** Sends to 127.0.0.1 alone. Any other address fails without a socket or a DNS query. */
export async function shoot({ url, headers, body }: ReturnType<typeof compose>): Promise<Outcome> {
  if (!isLoopback(url)) return UNREACHABLE;
  try {
    const reply = await request(url, { method: "POST", headers, body, reset: true });
    const { statusCode } = reply;
    const status = statusCode < 300 ? "OK" : `Invalid HTTP Response: ${statusCode}`;
    return { status, statusCode, answer: await reply.body.text() };
  } catch {
    return UNREACHABLE;
  }
}
