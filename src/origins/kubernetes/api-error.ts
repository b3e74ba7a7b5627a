import { type Json, textAt } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import { printable, truncate } from "../../core/text.js";

const LONGEST_DETAIL = 600;

const ADVICE: Readonly<Record<number, [reason: string, fix: string]>> = {
  401: ["KubernetesUnauthorized", "Renew the kubeconfig's credentials, or check the pod's ServiceAccount"],
  403: ["KubernetesForbidden", "Grant it as the chart's RBAC does, or name the permitted namespaces with --namespace"],
};

/** The API server answered, and refused. */
export class ApiError extends Problem {
  readonly status: number;

  constructor(status: number, body: Json | undefined) {
    const detail = printable(truncate(textAt(body, "message") ?? "no reason given", LONGEST_DETAIL));
    // Quotas, admission policies and terminating namespaces answer 403 too, and no role mends those.
    const advice = status === 403 && !detail.includes(" cannot ") ? undefined : ADVICE[status];
    const message = `the Kubernetes API server answered ${status}: ${detail}`;
    super(advice?.[0] ?? "KubernetesError", advice ? `${message}. ${advice[1]}` : message);
    this.status = status;
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is ApiError {
  return error instanceof ApiError && statuses.includes(error.status);
}
