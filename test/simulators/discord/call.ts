import type { IncomingHttpHeaders } from "node:http";
import { ApiError } from "./errors.js";
import type { Bot, Webhook, World } from "./world.js";

interface Upload {
  index: string;
  filename: string;
  contentType: string;
  content: Buffer;
}

/** A request that has passed authentication and the rate limits. */
export interface Call {
  world: World;
  now: number;
  method: string;
  params: Record<string, string>;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: ReturnType<typeof JSON.parse>;
  files: Upload[];
  /** One of the two, by the kind of route. */
  bot?: Bot;
  webhook?: Webhook;
}

/** By `METHOD /path/{param}`. Undefined is a 204. */
export type Endpoints = Record<string, (call: Call) => unknown>;

const LARGEST_FILE = 10 * 2 ** 20;

export async function readBody(bytes: Buffer, contentType = ""): Promise<Pick<Call, "body" | "files">> {
  if (contentType.startsWith("application/json")) return { body: parseObject(bytes.toString()), files: [] };
  if (!contentType.startsWith("multipart/form-data")) throw new ApiError(400, 50035, "Invalid Form Body");
  const form = await new Response(bytes, { headers: { "content-type": contentType } }).formData().catch(() => {
    throw new ApiError(400, 50035, "Invalid Form Body");
  });
  const files: Upload[] = [];
  for (const [name, part] of form) {
    const index = /^files\[(\d+)\]$/.exec(name)?.[1];
    if (index === undefined || typeof part === "string") continue;
    if (part.size > LARGEST_FILE) throw new ApiError(413, 40005, "Request entity too large");
    files.push({ index, filename: part.name, contentType: part.type, content: Buffer.from(await part.arrayBuffer()) });
  }
  if (files.length > 10) throw new ApiError(400, 30015, "Maximum number of attachments in a message reached (10)");
  return { body: parseObject(form.get("payload_json") ?? "{}"), files };
}

function parseObject(text) {
  try {
    const value = JSON.parse(text);
    if (value?.constructor === Object) return value;
  } catch {}
  throw new ApiError(400, 50109, "The request body contains invalid JSON.");
}
