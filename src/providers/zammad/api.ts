import { isJsonObject, type Json, type JsonObject, textAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import { invalidCredentials, readBaseUrl, readToken } from "../credentials.js";
import { type Call, JsonApi, unlessNotFound } from "../json-api.js";
import type { Connection } from "../manager.js";

const EXAMPLE_URL = "https://support.example.com";
const PAGE_SIZE = 100;
const MOST_PAGES = 100;

type Table = "webhook" | "trigger";

/** A record as Zammad sent it. That of a webhook may hold its secrets, so it is never logged or kept. */
export interface Row {
  id: string;
  values: JsonObject;
}

/** Webhooks and triggers have the same five routes. */
export class ZammadApi {
  readonly baseUrl: string;
  readonly #api: JsonApi;

  constructor({ credentials, runtime, signal }: Pick<Connection<unknown>, "credentials" | "runtime" | "signal">) {
    const baseUrl = readBaseUrl(credentials, EXAMPLE_URL);
    if (!baseUrl)
      throw invalidCredentials(`The credentials Secret has no baseUrl. Add your Zammad's, such as ${EXAMPLE_URL}.`);
    this.baseUrl = baseUrl.replace(/\/api\/v1$/, "");
    this.#api = new JsonApi({
      title: "Zammad",
      baseUrl: `${this.baseUrl}/api/v1`,
      authorization: `Token token=${readToken(credentials)}`,
      permissions: "admin.webhook and admin.trigger, and token access must be switched on",
      runtime,
      signal,
    });
  }

  /** There is no total and no link: a short page is the last. */
  async list(table: Table): Promise<Row[]> {
    const purpose = `list ${table}s`;
    const rows: Row[] = [];
    for (let page = 1; page <= MOST_PAGES; page += 1) {
      const reply = await this.#api.call({
        method: "GET",
        path: `/${table}s?page=${page}&per_page=${PAGE_SIZE}`,
        purpose,
      });
      if (!Array.isArray(reply)) throw this.#api.unexpected(purpose);
      rows.push(...reply.map((item) => this.#parse(item, purpose)));
      if (reply.length < PAGE_SIZE) return rows;
    }
    throw new Problem(
      "Rejected",
      `Zammad has more than ${PAGE_SIZE * MOST_PAGES} ${table}s, which is more than Hookwright reads.`,
      { terminal: true },
    );
  }

  /** A proxy in front of Zammad can answer 404 too, so only the list can say that a record is gone. */
  async get(table: Table, id: string): Promise<Row | undefined> {
    const found = await this.#one({ method: "GET", path: pathOf(table, id), purpose: `read ${table} ${id}` }).catch(
      unlessNotFound,
    );
    return found ?? (await this.list(table)).find((row) => row.id === id);
  }

  /** Creates a record, or with an id changes the values given and leaves the others. */
  save(table: Table, id: string | undefined, body: JsonObject): Promise<Row> {
    const secrets = [textAt(body, "signature_token")];
    const name = JSON.stringify(textAt(body, "name") ?? id);
    if (id === undefined)
      return this.#one({ method: "POST", path: `/${table}s`, body, secrets, purpose: `create the ${table} ${name}` });
    return this.#one({ method: "PUT", path: pathOf(table, id), body, secrets, purpose: `update the ${table} ${name}` });
  }

  async delete(table: Table, id: string): Promise<void> {
    await this.#api.call({ method: "DELETE", path: pathOf(table, id), purpose: `delete ${table} ${id}` });
  }

  async #one(call: Call): Promise<Row> {
    return this.#parse(await this.#api.call(call), call.purpose);
  }

  #parse(values: Json, purpose: string): Row {
    const id = textAt(values, "id");
    if (!isJsonObject(values) || !id) throw this.#api.unexpected(purpose);
    return { id, values };
  }
}

function pathOf(table: Table, id: string): string {
  if (/^\d+$/.test(id)) return `/${table}s/${id}`;
  throw new Problem("Rejected", "The external-id annotation is not the id of a Zammad webhook, which is a number.", {
    terminal: true,
  });
}
