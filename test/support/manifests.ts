import { stringify } from "yaml";

/** YAML text, or documents. */
export type Manifests = string | object[];

const resource =
  (kind: string) =>
  (name: string, spec: object = {}, metadata: object = {}) => ({
    apiVersion: "hookwright.dev/v1",
    kind,
    metadata: { name, ...metadata },
    spec,
  });

export const webhook = resource("Webhook");
export const subscription = resource("Subscription");
export const captureToken = resource("CaptureToken");

export function secret(name: string, stringData: Record<string, string>, metadata: object = {}) {
  return { apiVersion: "v1", kind: "Secret", metadata: { name, ...metadata }, stringData };
}

export function toYaml(manifests: Manifests) {
  if (typeof manifests === "string") return manifests;
  return manifests
    .map((document) => stringify(document, { version: "1.1", aliasDuplicateObjects: false }))
    .join("---\n");
}
