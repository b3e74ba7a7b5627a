/** What the parts count. Resources are named by key; every other label comes from a fixed set. */
export interface Telemetry {
  eventAccepted(source: string, duplicate: boolean): void;
  /** `source` is absent for a hook that does not exist, so that strangers cannot make up labels. */
  requestRefused(source: string | undefined, reason: string): void;
  attemptFinished(subscription: string, result: "succeeded" | "retried" | "failed", durationMs: number): void;
  /** From acceptance to the destination's 2xx. */
  deliveryLatency(latencyMs: number): void;
  reconcileFinished(kind: string, errorReason: string | undefined, durationMs: number): void;
}

const ignore = (): void => {};

export const noTelemetry: Telemetry = {
  eventAccepted: ignore,
  requestRefused: ignore,
  attemptFinished: ignore,
  deliveryLatency: ignore,
  reconcileFinished: ignore,
};
