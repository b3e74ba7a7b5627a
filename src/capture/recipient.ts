import type { DesiredState } from "../origins/origin.js";
import type { Bin, Bins } from "../store/bins/bins.js";
import { claimantsOf, isReservedAlias } from "./aliases.js";
import { type ApiError, comeBackLater } from "./api-error.js";

/** Finds the bin that a request or an email is for, and tells "not yet" from "never" so that senders retry. */
export async function findRecipient(bins: Bins, state: DesiredState, name: string): Promise<Bin | undefined> {
  const bin = await bins.find(name);
  if (bin && bin.owner === undefined) return bin;
  // Without the Subscriptions, a declared bin would take the request and its actions would be lost.
  if (!state.loaded) throw notLoaded();
  if (bin || isReservedAlias(name)) return bin;
  if (claimantsOf(state, name).length > 0) throw comeBackLater(503, "This token is being set up: try again");
  return undefined;
}

export function notLoaded(): ApiError {
  return comeBackLater(503, "Hookwright has not loaded its resources yet: try again");
}
