import type { ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { CapturedRequest, FileEntry } from "../store/bins/bins.js";
import type { ApiError } from "./api-error.js";
import { firstValue } from "./pairs.js";

export interface Reply {
  status: number;
  headers?: Readonly<Record<string, string>>;
  body?: string | Buffer | AsyncIterable<string>;
}

/** A browser gives such a response an origin of its own, and runs nothing in it. */
const INERT = {
  "content-security-policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

export const JSON_TYPE = { "content-type": "application/json" };

export function json(value: unknown, status = 200): Reply {
  return { status, headers: JSON_TYPE, body: JSON.stringify(value) };
}

export function errorReply({ status, message, headers }: ApiError): Reply {
  return { ...json({ success: false, error: { message, id: null } }, status), headers: { ...JSON_TYPE, ...headers } };
}

/** Every answer of a bin or of its API leaves through here, so none lacks the sandbox. */
export async function send(response: ServerResponse, { status, headers, body = "" }: Reply): Promise<void> {
  response.statusCode = status;
  for (const [name, value] of Object.entries({ ...headers, ...INERT })) response.setHeader(name, value);
  if (typeof body === "string" || Buffer.isBuffer(body)) response.end(body);
  else await pipeline(Readable.from(body, { objectMode: false }), response);
}

const MEDIA_TYPE = /^([\w.+-]+\/[\w.+-]+)\s*(?:;\s*charset="?([\w-]{1,40})"?\s*)?(?:;|$)/i;
const ACTIVE_TYPE = /html|xml|xsl|script|wasm|css|^multipart\/|^message\//i;

/** The type that the body was sent with, unless a browser could run or render it. */
export function rawHeaders({ type, details }: CapturedRequest): Record<string, string> {
  const sent = type === "web" ? firstValue(details.headers, "content-type") : undefined;
  const [, essence = "text/plain", charset] = MEDIA_TYPE.exec(sent ?? "") ?? [];
  const shown = ACTIVE_TYPE.test(essence) ? "text/plain" : essence;
  return { "content-type": charset ? `${shown}; charset=${charset}` : shown, ...INERT };
}

export function downloadHeaders({ filename }: Pick<FileEntry, "filename">): Record<string, string> {
  const name = Buffer.from(filename.replace(/[\p{Cc}/\\]/gu, "_") || "file").toString();
  const plain = name.replace(/[^\w .-]/g, "_");
  const exact = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  const disposition = `attachment; filename="${plain}"; filename*=UTF-8''${exact}`;
  return { "content-type": "application/octet-stream", "content-disposition": disposition, ...INERT };
}
