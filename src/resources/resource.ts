import type { CaptureTokenSpec, CaptureTokenStatus } from "./capture-token.js";
import type { SubscriptionSpec, SubscriptionStatus } from "./subscription.js";
import type { WebhookSpec, WebhookStatus } from "./webhook.js";

export const GROUP = "hookwright.dev";
export const API_VERSION = `${GROUP}/v1`;
export const DEFAULT_NAMESPACE = "default";

/** `reconcile-at` needs no entry: a change of any annotation brings a pass. */
export const ANNOTATIONS = {
  externalId: `${GROUP}/external-id`,
  pingAt: `${GROUP}/ping-at`,
} as const;

/** The annotation in which kubectl keeps a copy of the whole manifest. */
export const LAST_APPLIED = "kubectl.kubernetes.io/last-applied-configuration";

export interface Metadata {
  name: string;
  namespace: string;
  uid: string;
  generation: number;
  creationTimestamp: string;
  /** Set while a held resource waits for its remote hook to be deleted. */
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
}

interface ResourceOf<Name extends string, Spec, Status> {
  apiVersion: string;
  kind: Name;
  metadata: Metadata;
  /** Validated, with its defaults filled in. */
  spec: Spec;
  status?: Status;
}

export type Webhook = ResourceOf<"Webhook", WebhookSpec, WebhookStatus>;
export type Subscription = ResourceOf<"Subscription", SubscriptionSpec, SubscriptionStatus>;
export type CaptureToken = ResourceOf<"CaptureToken", CaptureTokenSpec, CaptureTokenStatus>;
export type Resource = Webhook | Subscription | CaptureToken;
export type Kind = Resource["kind"];
export type ResourceOfKind<K extends Kind> = Extract<Resource, { kind: K }>;
export type StatusOf<R extends Resource> = NonNullable<R["status"]>;

/** The keys of a Secret, decoded as text. */
export type SecretData = Readonly<Record<string, string>>;

export interface SecretKeyRef {
  name: string;
  key: string;
}

/** `<Kind>/<namespace>/<name>`. It names a resource, or a `Secret`, in the queue, the store and the logs. */
export type ResourceKey = string;

export function resourceKey(kind: Kind | "Secret", namespace: string, name: string): ResourceKey {
  return `${kind}/${namespace}/${name}`;
}

export function keyOf(resource: { kind: Kind; metadata: { namespace: string; name: string } }): ResourceKey {
  return resourceKey(resource.kind, resource.metadata.namespace, resource.metadata.name);
}

export function parseKey(key: ResourceKey): { kind: Kind | "Secret"; namespace: string; name: string } {
  const [kind, namespace = "", name = ""] = key.split("/");
  return { kind: kind as Kind | "Secret", namespace, name };
}
