import type { IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { type Clock, sleep } from "../../core/clock.js";
import { parseJson } from "../../core/exact-json.js";
import type { Json } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import { ApiError, hasStatus } from "./api-error.js";
import { MANAGER } from "./api-object.js";
import { ApiTransport, type RawRequest } from "./api-transport.js";
import type { ClusterAccess } from "./cluster-access.js";
import { THROTTLED_RETRIES } from "./limits.js";

const JSON_TYPE = "application/json";
const LONGEST_THROTTLE_S = 5;

/** Decodes with integers past 2^53 exact. What nests too deep for that is still read, so it blocks no other object. */
export function decode<Value>(json: string): { value: Value; exact: boolean } {
  try {
    return { value: parseJson(json) as Value, exact: true };
  } catch {
    const value = parseLoosely(json);
    if (value === undefined) throw new Problem("KubernetesError", "the Kubernetes API server's answer is not JSON");
    return { value: value as Value, exact: false };
  }
}

// Keeps JSON.parse's error to itself: that quotes the text, which may be a Secret.
function parseLoosely(json: string): Json | undefined {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** The verbs of the Kubernetes API. Each throws an `ApiError` for a refusal, and a `Problem` when there is no answer. */
export class ApiClient {
  readonly #transport: ApiTransport;
  readonly #clock: Clock;

  constructor(access: ClusterAccess, clock: Clock) {
    this.#transport = new ApiTransport(access, clock);
    this.#clock = clock;
  }

  read(path: string, accept = JSON_TYPE): Promise<string> {
    return this.#exchange({ method: "GET", path, headers: { accept } });
  }

  /** Undefined when there is no such object. */
  async get<Value>(path: string): Promise<Value | undefined> {
    try {
      return decode<Value>(await this.read(path)).value;
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  create<Value>(path: string, object: object): Promise<Value> {
    return this.#write("POST", path, JSON_TYPE, object);
  }

  /** A list of operations is a JSON Patch, and an object is a merge patch. */
  patch<Value>(path: string, patch: object): Promise<Value> {
    return this.#write("PATCH", path, `application/${Array.isArray(patch) ? "json" : "merge"}-patch+json`, patch);
  }

  /** Resolves once the server has accepted the watch, with the lines that it sends. */
  async watch(path: string, signal: AbortSignal, accept = JSON_TYPE): Promise<AsyncIterable<string>> {
    const request = { method: "GET", path, headers: { accept }, watchSignal: signal };
    const response = await this.#reaching(this.#transport.send(request));
    if (response.statusCode === 200) return linesOf(response);
    throw new ApiError(response.statusCode ?? 0, parseLoosely(await text(response)));
  }

  close(): void {
    this.#transport.close();
  }

  async #write<Value>(method: string, path: string, contentType: string, body: object): Promise<Value> {
    const answer = await this.#exchange({
      method,
      path: `${path}?fieldManager=${MANAGER}&fieldValidation=Ignore`,
      headers: { accept: JSON_TYPE, "content-type": contentType },
      body: JSON.stringify(body),
    });
    return decode<Value>(answer).value;
  }

  async #exchange(request: RawRequest): Promise<string> {
    for (let retries = 0; ; retries += 1) {
      const response = await this.#reaching(this.#transport.send(request));
      const body = await this.#reaching(text(response));
      const status = response.statusCode ?? 0;
      if (status >= 200 && status < 300) return body;
      if (status !== 429 || retries === THROTTLED_RETRIES) throw new ApiError(status, parseLoosely(body));
      await sleep(this.#clock, 1000 * Math.min(Number(response.headers["retry-after"]) || 1, LONGEST_THROTTLE_S));
    }
  }

  async #reaching<Value>(work: Promise<Value>): Promise<Value> {
    try {
      return await work;
    } catch (error) {
      const message = `cannot reach the Kubernetes API server at ${this.#transport.host}: ${messageOf(error).trim()}`;
      throw new Problem("KubernetesUnreachable", message);
    }
  }
}

async function* linesOf(response: IncomingMessage): AsyncIterable<string> {
  let rest = "";
  for await (const chunk of response.setEncoding("utf8") as AsyncIterable<string>) {
    const lines = chunk.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    yield* lines;
  }
}
