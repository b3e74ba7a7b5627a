import type { FlowNode } from "../admin/schemas/overview.js";

export type Tone = "ok" | "warn" | "bad" | "idle";

export interface Health {
  tone: Tone;
  label: string;
}

export function healthOf(node: FlowNode): Health {
  if (node.suspended) return { tone: "idle", label: "Suspended" };
  if (node.ready !== "True") return { tone: node.ready === "False" ? "bad" : "warn", label: node.reason };
  return node.warning === null ? { tone: "ok", label: "Ready" } : { tone: "warn", label: "Warning" };
}

const URGENCY: Record<Tone, number> = { bad: 0, warn: 1, idle: 2, ok: 2 };

export function urgencyOf(node: FlowNode): number {
  return URGENCY[healthOf(node).tone];
}

export function needsAttention(node: FlowNode): boolean {
  return urgencyOf(node) < URGENCY.ok;
}
