import { isJsonObject, type Json, textAt, valueAt } from "../../core/json.js";
import { MASK, redactSecrets, redactUrls } from "../../core/redact.js";
import { printable, truncate } from "../../core/text.js";
import type { DeliveryLog, LogEntry, LogEntryDetail, LogPage } from "../delivery-log.js";
import { PAGE_SIZE } from "./api/limits.js";
import type { PlaceApi } from "./api/place-api.js";
import { isNotFound, unexpectedReply } from "./api/refusal.js";
import { nextPage, type Reply } from "./api/reply.js";
import { eventType } from "./event-type.js";

const DAY_MS = 86_400_000;
const LONGEST_STATUS = 200;
// A signature and its payload together are enough to forge the delivery again, or to guess the secret offline.
const SECRET_HEADERS = /authorization|cookie|signature|token|secret|api-?key/i;

export class GithubDeliveryLog implements DeliveryLog {
  readonly reachMs: number;
  readonly #api: PlaceApi;
  readonly #secrets: readonly string[];

  /** `secrets` are masked in what a receiver answered. */
  constructor(api: PlaceApi, { baseUrl, secrets }: { baseUrl: string; secrets: readonly string[] }) {
    // Enterprise Server keeps deliveries for longer.
    this.reachMs = (baseUrl.endsWith("/api/v3") ? 7 : 3) * DAY_MS;
    this.#api = api;
    this.#secrets = secrets;
  }

  list(hookId: string, { limit, cursor }: { limit: number; cursor?: string }): Promise<LogPage> {
    // Unfiltered: `status=failure` would hide the attempt that later succeeded.
    const parameters = { hook_id: hookId, per_page: Math.min(limit, PAGE_SIZE), cursor };
    const call = { endpoint: "GET /hooks/{hook_id}/deliveries", parameters, purpose: "list the deliveries of" };
    return this.#api.read({ ...call, canWait: cursor !== undefined }, parsePage);
  }

  async get(hookId: string, entryId: string): Promise<LogEntryDetail | undefined> {
    if (!/^\d{1,19}$/.test(entryId)) return undefined;
    try {
      const { data } = await this.#api.call({
        endpoint: "GET /hooks/{hook_id}/deliveries/{delivery_id}",
        parameters: { hook_id: hookId, delivery_id: entryId },
        purpose: "read a delivery of",
      });
      return this.#detailOf(data);
    } catch (error) {
      if (isNotFound(error)) return undefined;
      throw error;
    }
  }

  async redeliver(hookId: string, entryId: string): Promise<void> {
    await this.#api.call({
      endpoint: "POST /hooks/{hook_id}/deliveries/{delivery_id}/attempts",
      // The id is digits or nothing, so that `..` cannot name another endpoint.
      parameters: { hook_id: hookId, delivery_id: /^\d+$/.test(entryId) ? entryId : "0" },
      purpose: "redeliver an event of",
      canWait: true,
    });
  }

  async ping(hookId: string): Promise<void> {
    const parameters = { hook_id: hookId };
    await this.#api.call({ endpoint: "POST /hooks/{hook_id}/pings", parameters, purpose: "ping the hook of" });
  }

  #detailOf(data: Json): LogEntryDetail {
    const [url, answer] = [textAt(data, "url"), textAt(data, "response.payload")];
    const payload = valueAt(data, "request.payload") ?? null;
    // A ping quotes the hook's URL, which may hold credentials.
    const config = valueAt(payload, "hook.config");
    if (isJsonObject(config) && typeof config.url === "string") config.url = redactUrls(config.url);
    return {
      ...parseEntry(data),
      url: url && redactUrls(url),
      request: { headers: headersAt(data, "request.headers"), payload },
      response: {
        headers: headersAt(data, "response.headers"),
        payload: answer === undefined ? null : redactSecrets(answer, this.#secrets),
      },
    };
  }
}

function parsePage(reply: Reply): LogPage {
  if (!Array.isArray(reply.data)) throw unexpectedReply();
  return { items: reply.data.map(parseEntry), next: nextPage(reply)?.get("cursor") ?? undefined };
}

function parseEntry(data: Json): LogEntry {
  const [id, guid, time] = [textAt(data, "id"), textAt(data, "guid"), Date.parse(textAt(data, "delivered_at") ?? "")];
  if (!id || !guid || Number.isNaN(time)) throw unexpectedReply();
  const statusCode = Number(textAt(data, "status_code")) || 0;
  return {
    id,
    guid,
    time,
    eventType: eventType(textAt(data, "event"), textAt(data, "action")),
    redelivery: valueAt(data, "redelivery") === true,
    // `status` is free text, and a failure to connect gets a made-up 5xx.
    succeeded: statusCode >= 200 && statusCode < 300,
    statusCode,
    status: printable(truncate(redactUrls(textAt(data, "status") ?? ""), LONGEST_STATUS)),
    durationMs: Math.round(Number(textAt(data, "duration")) * 1000) || 0,
  };
}

function headersAt(data: Json, path: string): Record<string, string> {
  const headers = valueAt(data, path);
  return Object.fromEntries(
    Object.entries(isJsonObject(headers) ? headers : {}).map(([name, value]) => [
      name,
      SECRET_HEADERS.test(name) ? MASK : redactUrls(String(value)),
    ]),
  );
}
