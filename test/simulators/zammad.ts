import { createHmac, randomBytes, randomUUID } from "node:crypto";
import type { RecordedRequest } from "../support/http-server.js";
import { JsonService, postToLoopback, type Reply } from "./json-service.js";

const MASK = "**********";
const SENSITIVE = ["signature_token", "basic_auth_password", "bearer_token"];
const PREDEFINED = ["Slack", "Mattermost", "RocketChat", "MicrosoftTeams", "Ntfy"];
const DEFAULTS = {
  webhooks: { active: true, ssl_verify: true, customized_payload: false, signature_token: null, preferences: {} },
  triggers: { active: true, activator: "action", execution_condition_mode: "selective", note: null },
};

const refusal = (status: number, error: string): Reply => ({ status, body: { error, error_human: error } });
const calledBy = (trigger) => [trigger.perform["notification.webhook"]?.webhook_id ?? []].flat().map(Number);

function isJson(text: unknown) {
  try {
    return typeof text === "string" && JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** Zammad's webhooks and triggers, and the requests that they make. */
class ZammadSimulator extends JsonService {
  readonly token = randomBytes(32).toString("base64url");
  readonly webhooks = [];
  readonly triggers = [];
  permissions = ["admin.webhook", "admin.trigger"];
  /** Older releases show secrets, and newer ones the mask even where there is none. */
  masksSecrets = true;
  protected readonly createPath = "/api/v1/webhooks";
  #lastId = 0;

  get credentials() {
    return { token: this.token, baseUrl: this.url };
  }

  add(table: "webhooks" | "triggers", values: object) {
    this.#lastId += 1;
    const row = { id: this.#lastId, ...DEFAULTS[table], ...values };
    this[table].push(row);
    return row;
  }

  /** Runs a trigger, and gives the status of its request. A retry has the `delivery` of the first. */
  fire(name: string, payload: object, delivery = randomUUID()) {
    const trigger = this.triggers.find((candidate) => candidate.name === name && candidate.active);
    const webhook = this.webhooks.find(({ id, active }) => active && calledBy(trigger).includes(id));
    const custom = webhook.custom_payload?.replaceAll("#{ticket.title}", payload.ticket.title);
    const json = JSON.stringify(custom ? JSON.parse(custom) : payload);
    // As Rails writes it: parsing and writing it again gives other bytes.
    const body = json === "{}" ? "" : json.replace(/[<>&]/g, (mark) => `\\u00${mark.charCodeAt(0).toString(16)}`);
    const { signature_token: secret, bearer_token: bearer } = webhook;
    const headers = {
      "Content-Type": "application/json; charset=utf-8",
      "User-Agent": "Zammad User Agent",
      "X-Zammad-Trigger": Buffer.from(name).toString("latin1"),
      "X-Zammad-Delivery": delivery,
      ...(secret && body && { "X-Hub-Signature": `sha1=${createHmac("sha1", secret).update(body).digest("hex")}` }),
      ...(bearer && { Authorization: `Bearer ${bearer}` }),
    };
    return postToLoopback(webhook.endpoint, headers, body);
  }

  protected answer({ method, path, headers, query, body }: RecordedRequest): Reply {
    const [, table, id] = /^\/api\/v1\/(webhooks|triggers)(?:\/(\d+))?$/.exec(path) ?? [];
    if (!table || headers.accept !== "application/json") return { status: 404, body: "<html>404</html>" };
    if (headers.authorization !== `Token token=${this.token}`) return refusal(401, "Can't find User for Token");
    if (!this.permissions.includes(`admin.${table.slice(0, -1)}`)) return refusal(403, "Not authorized (token)!");
    if (!id && method === "GET") return this.#list(table, query);
    const row = this[table].find((candidate) => candidate.id === Number(id));
    if (id && !row) return refusal(404, `Couldn't find record with 'id'=${id}`);
    if (method === "GET") return { status: 200, body: this.#shown(table, row) };
    if (method === "DELETE") return this.#delete(table, row);
    return method === (row ? "PUT" : "POST")
      ? this.#save(table, row, JSON.parse(body.toString()))
      : refusal(404, "No route");
  }

  #list(table, query: URLSearchParams): Reply {
    const size = Math.min(Number(query.get("per_page") ?? 500), 500);
    const start = (Number(query.get("page") ?? 1) - 1) * size;
    return { status: 200, body: this[table].slice(start, start + size).map((row) => this.#shown(table, row)) };
  }

  #save(table, row, input): Reply {
    const values = { ...row, ...Object.fromEntries(Object.entries(input).filter(([, value]) => value !== MASK)) };
    const fault = table === "webhooks" ? this.#faultInWebhook(values) : this.#faultInTrigger(values);
    if (fault) return refusal(422, fault);
    if (table === "webhooks" && values.customized_payload !== true) values.custom_payload = null;
    const saved = row ? Object.assign(row, values) : this.add(table, values);
    return { status: row ? 200 : 201, body: this.#shown(table, saved) };
  }

  #faultInWebhook({ name, endpoint, signature_token, customized_payload, custom_payload, pre_defined_webhook_type }) {
    if (!name || name.length > 250) return "Name is invalid";
    if (!/^https?:\/\/./.test(endpoint)) return "The provided endpoint is invalid.";
    if (signature_token?.length > 200) return "value too long for type character varying(200)";
    if (customized_payload && !isJson(custom_payload))
      return "The provided payload is invalid. Please check your syntax.";
    return pre_defined_webhook_type && !PREDEFINED.includes(pre_defined_webhook_type) ? "Unknown type" : undefined;
  }

  #faultInTrigger({ id, name, condition, perform }) {
    if (this.triggers.some((other) => other.id !== id && other.name.toLowerCase() === name.toLowerCase())) {
      return "This object already exists.";
    }
    const tests = Object.values(condition ?? {});
    if (tests.length === 0 || tests.some((test) => !test.operator)) return "Invalid object selector conditions";
    if (Object.keys(perform ?? {}).length === 0) return "Perform can't be blank";
    return perform["notification.webhook"] && calledBy({ perform }).length === 0 ? "The webhook is missing" : undefined;
  }

  #delete(table, row): Reply {
    const callers = table === "webhooks" ? this.triggers.filter((trigger) => calledBy(trigger).includes(row.id)) : [];
    if (callers.length > 0) {
      const names = callers.map(({ name, id }) => `Trigger / ${name} (#${id})`).join(", ");
      return refusal(422, `This object is referenced by other object(s) and thus cannot be deleted: ${names}`);
    }
    this[table].splice(this[table].indexOf(row), 1);
    return { status: 200, body: {} };
  }

  #shown(table, row) {
    if (table === "webhooks")
      return this.masksSecrets ? { ...row, ...Object.fromEntries(SENSITIVE.map((key) => [key, MASK])) } : row;
    const [only, ...more] = calledBy(row);
    // An id that went in as a number comes back as text, as it does once the form has saved it.
    const action = only && more.length === 0 ? { "notification.webhook": { webhook_id: String(only) } } : {};
    return { ...row, perform: { ...row.perform, ...action } };
  }
}

export const startZammad = () => new ZammadSimulator().start();
