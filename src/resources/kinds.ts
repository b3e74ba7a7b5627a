import type { TObject } from "typebox/type";
import { captureTokenSpec, captureTokenStatus } from "./capture-token.js";
import type { Kind } from "./resource.js";
import { subscriptionSpec, subscriptionStatus } from "./subscription.js";
import { webhookSpec, webhookStatus } from "./webhook.js";

/** A column of `kubectl get` and of `hookwright get`. */
export interface Column {
  name: string;
  type: "string" | "integer" | "date";
  jsonPath: string;
  /** 1 shows only with `-o wide`. */
  priority?: 1;
}

export interface KindDefinition {
  kind: Kind;
  plural: string;
  shortNames: string[];
  spec: TObject;
  status: TObject;
  columns: Column[];
}

const ready = (field: string): string => `.status.conditions[?(@.type=="Ready")].${field}`;

function columns(...own: Column[]): Column[] {
  return [
    { name: "Ready", type: "string", jsonPath: ready("status") },
    { name: "Reason", type: "string", jsonPath: ready("reason") },
    ...own,
    { name: "Age", type: "date", jsonPath: ".metadata.creationTimestamp" },
    { name: "Message", type: "string", jsonPath: ready("message"), priority: 1 },
  ];
}

export const KINDS: Readonly<Record<Kind, KindDefinition>> = {
  Webhook: {
    kind: "Webhook",
    plural: "webhooks",
    shortNames: ["wh"],
    spec: webhookSpec,
    status: webhookStatus,
    columns: columns(
      { name: "Provider", type: "string", jsonPath: ".status.provider" },
      { name: "URL", type: "string", jsonPath: ".status.url" },
      { name: "External-ID", type: "string", jsonPath: ".status.externalId", priority: 1 },
    ),
  },
  Subscription: {
    kind: "Subscription",
    plural: "subscriptions",
    shortNames: ["whsub"],
    spec: subscriptionSpec,
    status: subscriptionStatus,
    columns: columns(
      { name: "Pending", type: "integer", jsonPath: ".status.deliveries.pending" },
      { name: "Succeeded", type: "integer", jsonPath: ".status.deliveries.succeeded" },
      { name: "Failed", type: "integer", jsonPath: ".status.deliveries.failed" },
    ),
  },
  CaptureToken: {
    kind: "CaptureToken",
    plural: "capturetokens",
    shortNames: ["ct"],
    spec: captureTokenSpec,
    status: captureTokenStatus,
    columns: columns(
      { name: "Requests", type: "integer", jsonPath: ".status.requests" },
      { name: "URL", type: "string", jsonPath: ".status.url" },
      { name: "Email", type: "string", jsonPath: ".status.email", priority: 1 },
    ),
  },
};

export const KIND_NAMES = Object.keys(KINDS) as Kind[];
