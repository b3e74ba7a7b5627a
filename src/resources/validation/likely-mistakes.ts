import { isJsonObject, type Json } from "../../core/json.js";
import type { FieldPath, Finding } from "./finding.js";
import type { Manifest } from "./validate-resource.js";

const OTHER_SPELLING = /(\$\{|\{\{)\s*\.?(body|headers|query|event)\b/;

function inOmitPath(path: string): string | undefined {
  if (/^(body|\$)\./.test(path)) return 'a path starts inside the body: leave out "body." or "$." unless it is a key';
  if (/\[(\d*|\*)\]/.test(path)) return "brackets are read as part of a key: write commits.0.id or commits.*.id";
  return undefined;
}

function inTemplate(value: Json | undefined, path: FieldPath): Finding[] {
  if (typeof value === "string" && OTHER_SPELLING.test(value))
    return [{ path, message: "this is sent as it stands: an expression is written $(body.name)" }];
  if (Array.isArray(value)) return value.flatMap((item, index) => inTemplate(item, [...path, index]));
  if (!isJsonObject(value)) return [];
  const message = "YAML turns an unquoted key y, n, yes, no, on or off into this: if you wrote one, quote it";
  return Object.entries(value).flatMap(([key, item]) => [
    ...(key === "true" || key === "false" ? [{ path: [...path, key], message }] : []),
    ...inTemplate(item, [...path, key]),
  ]);
}

/** What is valid, and almost surely does not do what its writer meant. */
export function likelyMistakes(manifest: Manifest): Finding[] {
  if (manifest.kind !== "Subscription") return [];
  const { payload, destination } = manifest.spec;
  const findings = [
    ...inTemplate(payload?.template, ["spec", "payload", "template"]),
    ...inTemplate(destination.http?.headers, ["spec", "destination", "http", "headers"]),
  ];
  for (const [index, path] of payload?.omit?.entries() ?? []) {
    const message = inOmitPath(path);
    if (message) findings.push({ path: ["spec", "payload", "omit", index], message });
  }
  if (destination.http?.url?.includes("$(")) {
    const message = "a URL is no template, so $(...) is sent as it stands: put the value in a header or the payload";
    findings.push({ path: ["spec", "destination", "http", "url"], message });
  }
  return findings;
}
