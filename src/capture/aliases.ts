import type { DesiredState } from "../origins/origin.js";
import type { CaptureToken } from "../resources/resource.js";

/** Paths that Hookwright serves, on either port since a proxy may put both behind one host, and a few kept free. */
const RESERVED: ReadonlySet<string> = new Set([
  "token",
  "hooks",
  "api",
  "healthz",
  "readyz",
  "metrics",
  "console",
  "assets",
  "admin",
  // Certificate authorities write to these to check who owns the email domain.
  "administrator",
  "postmaster",
  "hostmaster",
  "webmaster",
]);

export function isReservedAlias(alias: string): boolean {
  return RESERVED.has(alias.toLowerCase());
}

/** The CaptureTokens that ask for an alias, whether or not one has it yet. */
export function claimantsOf(state: DesiredState, alias: string): CaptureToken[] {
  const wanted = alias.toLowerCase();
  return state.list("CaptureToken").filter(({ spec }) => spec.alias?.toLowerCase() === wanted);
}
