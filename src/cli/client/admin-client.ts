import type { Command } from "commander";
import { API_ROOT, resourcePath } from "../../admin/paths.js";
import { parseJson } from "../../core/exact-json.js";
import { type Json, textAt } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import { printable } from "../../core/text.js";
import { USER_AGENT } from "../../core/version.js";
import type { Kind } from "../../resources/resource.js";
import type { Page } from "../../store/page.js";
import { readAddresses, readApiKey } from "../data-folder.js";
import { dataDirOption, namespaceOption, option } from "../options.js";

export interface ServerOptions {
  server?: string;
  apiKey?: string;
  dataDir: string;
  namespace: string;
}

export type Query = Record<string, string | number | undefined>;

interface RequestOptions {
  query?: Query;
  body?: object;
  /** Without one, the whole exchange has a minute. */
  signal?: AbortSignal;
}

const DEFAULT_SERVER = "http://127.0.0.1:8081";
const TIMEOUT_MS = 60_000;

export function withServerOptions(command: Command): Command {
  return command
    .addOption(namespaceOption())
    .addOption(option("--server <url>", `the admin port (default: from the data folder, else ${DEFAULT_SERVER})`))
    .addOption(option("--api-key <key>", "the server's API key (default: from the data folder)"))
    .addOption(dataDirOption());
}

/** Finds the server and its key, from the flags or else from what it left in its data folder. Makes no request. */
export async function connect(options: ServerOptions): Promise<AdminClient> {
  const apiKey = options.apiKey?.trim() || (await readApiKey(options.dataDir));
  if (!apiKey) {
    const fix = "Start `hookwright run` in this folder, name its data folder with --data-dir, or give --api-key";
    throw new Problem("NoApiKey", `There is no API key in ${options.dataDir}. ${fix}.`);
  }
  if (/[^ -~]/.test(apiKey)) throw new Problem("InvalidApiKey", "An API key is one line of ASCII. This one is not.");
  const recorded = options.server === undefined ? await readAddresses(options.dataDir) : undefined;
  const url = options.server ?? recorded?.adminUrl ?? DEFAULT_SERVER;
  if (!/^https?:\/\/[^@]+$/.test(url) || !URL.canParse(url))
    throw new Problem("InvalidServer", `Give --server as a URL without credentials, such as ${DEFAULT_SERVER}.`);
  const { namespace } = options;
  return new AdminClient({ url: url.replace(/\/+$/, ""), apiKey, namespace, localUrl: recorded?.localUrl });
}

/** Paths are below `/api/v1`. A failure is a Problem with the API's reason, or `ServerUnreachable`. */
export class AdminClient {
  readonly url: string;
  readonly namespace: string;
  /** The public port as this machine reaches it, where the data folder tells. */
  readonly localUrl: string | undefined;
  readonly #apiKey: string;

  constructor(target: { url: string; apiKey: string; namespace: string; localUrl: string | undefined }) {
    this.url = target.url;
    this.namespace = target.namespace;
    this.localUrl = target.localUrl;
    this.#apiKey = target.apiKey;
  }

  /** The path of a resource in the chosen namespace, or of something below it. */
  path(kind: Kind, name: string, ...below: string[]): string {
    return resourcePath({ kind, namespace: this.namespace, name }, ...below);
  }

  async get<Reply>(path: string, query?: Query): Promise<Reply> {
    return this.#read(await this.request("GET", path, { query }));
  }

  async post<Reply>(path: string, body?: object): Promise<Reply> {
    return this.#read(await this.request("POST", path, { body }));
  }

  async page<Item>(path: string, query?: Query): Promise<Page<Item>> {
    const response = await this.request("GET", path, { query });
    const cursor = /[?&]cursor=([^&>]+)[^>]*>; rel="next"/.exec(response.headers.get("link") ?? "")?.[1];
    return { items: await this.#read(response), next: cursor && decodeURIComponent(cursor) };
  }

  /** Resolves only with a 2xx, whose body is still to be read. */
  async request(method: string, path: string, { query = {}, body, signal }: RequestOptions = {}): Promise<Response> {
    const url = new URL(this.url + API_ROOT + path);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, `${value}`);
    const response = await fetch(url, {
      method,
      headers: {
        authorization: `Bearer ${this.#apiKey}`,
        "user-agent": USER_AGENT,
        ...(body && { "content-type": "application/json" }),
      },
      body: body && JSON.stringify(body),
      redirect: "manual",
      signal: signal ?? AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: Error) => {
      const cause = messageOf(error.cause ?? error);
      const fix = "Is `hookwright run` running there? Another server is named with --server.";
      throw new Problem("ServerUnreachable", `${this.url} did not answer (${cause}). ${fix}`);
    });
    if (!response.ok) throw await this.#refusal(response);
    return response;
  }

  async #refusal(response: Response): Promise<Problem> {
    const reply = await this.#read<Json>(response);
    const [reason, message] = [textAt(reply, "reason"), textAt(reply, "message")];
    if (reason === undefined || message === undefined) return this.#notTheApi(response);
    if (response.status === 401)
      return new Problem(reason, `${this.url} refused the API key. Give its key with --api-key or HOOKWRIGHT_API_KEY.`);
    return new Problem(reason, message.split("\n").map(printable).join("\n"));
  }

  async #read<Reply>(response: Response): Promise<Reply> {
    const text = await response.text();
    try {
      return (response.status === 204 ? null : parseJson(text)) as Reply;
    } catch {
      throw this.#notTheApi(response);
    }
  }

  #notTheApi({ status }: Response): Problem {
    const reason = status >= 500 ? "ServerUnreachable" : "InvalidServer";
    return new Problem(reason, `${this.url} answered ${status}, and not as the admin API. Is it the admin port?`);
  }
}
