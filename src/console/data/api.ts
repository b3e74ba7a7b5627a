import type { ErrorReply, ResourceRef } from "../../admin/schemas/common.js";
import { collectionOf, type Parameters, pathOf } from "../place.js";
import { sessionToken, setSessionToken } from "./session.js";

export class ApiFailure extends Error {
  readonly reason: string;

  constructor({ reason, message }: ErrorReply) {
    super(message);
    this.reason = reason;
  }
}

interface CallOptions {
  method?: "GET" | "POST";
  body?: object;
  /** In place of the session's token. */
  bearer?: string;
  signal?: AbortSignal;
}

export function apiUrl(path: string): string {
  return `api/v1${path}`;
}

export function below(resource: ResourceRef, segments: string[] = [], parameters?: Parameters): string {
  return pathOf(["namespaces", resource.namespace, collectionOf(resource), resource.name, ...segments], parameters);
}

/** Resolves only with a 2xx. */
export async function call(path: string, { method, body, bearer, signal }: CallOptions = {}): Promise<Response> {
  const token = bearer ?? sessionToken();
  const headers = { authorization: `Bearer ${token}`, ...(body && { "content-type": "application/json" }) };
  const response = await fetch(apiUrl(path), { method, headers, body: body && JSON.stringify(body), signal }).catch(
    () => {
      throw new ApiFailure({ reason: "Unreachable", message: "The server does not answer." });
    },
  );
  if (response.ok) return response;
  if (response.status === 401 && token === sessionToken()) setSessionToken(null);
  const fallback = { reason: "Unreachable", message: `The server answered ${response.status}.` };
  throw new ApiFailure({ ...fallback, ...(await response.json().catch(() => ({}))) });
}

export async function post<Reply>(path: string, options: CallOptions = {}): Promise<Reply> {
  return (await call(path, { ...options, method: "POST" })).json();
}

/** Saves bytes that need the session's token, which a plain link could not send. */
export async function saveAs(path: string, filename: string): Promise<void> {
  const href = URL.createObjectURL(await (await call(path)).blob());
  Object.assign(document.createElement("a"), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
