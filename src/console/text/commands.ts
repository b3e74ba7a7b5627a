import type { ResourceRef } from "../../admin/schemas/common.js";

/** The command that sends a sample event to a Webhook. */
export function sendCommand(webhook: ResourceRef | undefined): string {
  if (!webhook) return "hookwright send WEBHOOK";
  return `hookwright send ${webhook.name}${webhook.namespace === "default" ? "" : ` -n ${webhook.namespace}`}`;
}
