import { isIP } from "node:net";
import { unescape as percentDecode } from "node:querystring";
import { Problem } from "../../../core/problem.js";
import { redactUrls } from "../../../core/redact.js";
import type { HttpDestinationSpec } from "../../../resources/destinations.js";
import type { References } from "../../../routing/references.js";

/** Where requests go. */
export interface Target {
  url: { origin: string; pathname: string; search: string };
  /** The host of a `service`, which the egress guard lets through. */
  service?: string;
  /** From credentials in the URL. */
  authorization?: string;
  /** The parts of the URL that no record may hold. */
  secrets: string[];
}

const SHORTEST_TOKEN = 8;

export async function resolveTarget(
  spec: HttpDestinationSpec,
  namespace: string,
  references: References,
): Promise<Target> {
  const text = spec.urlRef ? await references.secretKey(spec.urlRef) : declaredUrl(spec, namespace);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    const place = spec.urlRef ? `Key "${spec.urlRef.key}" of Secret "${spec.urlRef.name}"` : "destination.http.url";
    const message = `${place} is not a valid URL. Write a full one that starts with http:// or https://.`;
    throw new Problem("InvalidUrl", message, { terminal: true });
  }
  const { origin, pathname, search, hostname } = url;
  const target: Target = {
    url: { origin, pathname, search },
    service: spec.service && hostname,
    secrets: secretPartsOf(url, spec.urlRef !== undefined),
  };
  if (url.username || url.password) {
    const [user, password] = [percentDecode(url.username), percentDecode(url.password)];
    const encoded = Buffer.from(`${user}:${password}`).toString("base64");
    target.authorization = `Basic ${encoded}`;
    target.secrets.push(password || user, encoded);
  }
  return target;
}

/** The target as records and previews show it. */
export function describeTarget(spec: HttpDestinationSpec, namespace: string): string {
  if (spec.urlRef) return `(the URL in Secret ${spec.urlRef.name}, key ${spec.urlRef.key})`;
  return redactUrls(declaredUrl(spec, namespace));
}

function declaredUrl({ url = "", service }: HttpDestinationSpec, namespace: string): string {
  return service ? `${service.scheme}://${service.name}.${namespace}.svc:${service.port}${service.path}` : url;
}

function secretPartsOf(url: URL, whollySecret: boolean): string[] {
  const parts = [...url.searchParams.values()];
  if (whollySecret) {
    parts.push(url.pathname + url.search, percentDecode(url.pathname));
    // Some services put the token in the host's first label.
    if (!isIP(url.hostname)) parts.push(url.hostname.split(".")[0] ?? "");
  } else {
    const shown = redactUrls(url.origin + url.pathname);
    parts.push(...url.pathname.split("/").filter((segment) => !shown.includes(segment)));
  }
  return parts.filter((part) => part.length >= SHORTEST_TOKEN);
}
