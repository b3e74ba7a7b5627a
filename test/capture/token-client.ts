import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { buffer } from "node:stream/consumers";
import { expect } from "vitest";
import type { Hookwright } from "../support/hookwright.js";

interface CallOptions {
  json?: unknown;
  /** Null sends none. The server's, if omitted. */
  key?: string | null;
  headers?: Record<string, string>;
}

export const UUID = expect.stringMatching(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
export const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/);

/** Talks to a server's public port, as a script written for Webhook.site does. */
export class TokenClient {
  readonly server: Hookwright;

  constructor(server: Hookwright) {
    this.server = server;
  }

  async call(method: string, path: string, { json, key = this.server.apiKey, headers }: CallOptions = {}) {
    const response = await fetch(`${this.server.publicUrl}/token${path}`, {
      method,
      headers: {
        ...(key !== null && { "api-key": key }),
        ...(json !== undefined && { "content-type": "application/json" }),
        ...headers,
      },
      body: json === undefined ? undefined : JSON.stringify(json),
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson =
      response.headers.get("content-type") === "application/json" && !(response.ok && path.endsWith("/raw"));
    const body = isJson ? JSON.parse(bytes.toString()) : undefined;
    return { status: response.status, headers: response.headers, bytes, body };
  }

  async create(json: object = {}, options: CallOptions = {}): Promise<string> {
    const { status, body } = await this.call("POST", "", { json, ...options });
    expect(status, JSON.stringify(body)).toBe(201);
    return body.uuid;
  }

  async list(token: string, parameters: Record<string, string> = {}) {
    const { status, body } = await this.call("GET", `/${token}/requests?${new URLSearchParams(parameters)}`);
    expect(status, JSON.stringify(body)).toBe(200);
    return body;
  }

  async contents(token: string, parameters: Record<string, string> = {}): Promise<string[]> {
    return (await this.list(token, parameters)).data.map((request) => request.content);
  }

  async latest(token: string) {
    return (await this.call("GET", `/${token}/request/latest`)).body;
  }

  async raw(token: string) {
    return (await this.call("GET", `/${token}/request/latest/raw`)).bytes;
  }

  /** Sends to a bin with exactly these headers, as `[name, value, ...]`, and this target. */
  async send(target: string, body: string | Buffer = "", { method = "POST", headers = [] as string[] } = {}) {
    const url = new URL(this.server.publicUrl);
    const all = [
      "Host",
      url.host,
      "Connection",
      "keep-alive",
      "Content-Length",
      `${Buffer.byteLength(body)}`,
      ...headers,
    ];
    const request = httpRequest(url, { method, path: `/${target}`, headers: all });
    const [response] = await once(request.end(Buffer.from(body)), "response");
    return { status: response.statusCode, headers: response.headers, text: (await buffer(response)).toString() };
  }

  sendJson(target: string, value: unknown, headers: string[] = []) {
    return this.send(target, JSON.stringify(value), { headers: ["Content-Type", "application/json", ...headers] });
  }
}

export function refusal(status: number, message: string | RegExp) {
  return { status, body: { success: false, error: { message: expect.stringMatching(message) } } };
}

/** A small PDF whose stream holds every byte value, and line endings that a careless parser would change. */
export function samplePdf() {
  const stream = Buffer.from(Array.from({ length: 70_000 }, (_, index) => (index * 31 + (index >> 8)) % 256));
  const head = `%PDF-1.4\n%\xe2\xe3\xcf\xd3\r\n1 0 obj\n<< /Length ${stream.length} >>\nstream\r\n`;
  return Buffer.concat([Buffer.from(head, "latin1"), stream, Buffer.from("\r\n.\r\n--\r\nendstream\nendobj\n%%EOF\r")]);
}
