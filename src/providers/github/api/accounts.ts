import type { Place } from "../place.js";
import type { RateBudget } from "./rate-budget.js";

/** Whom GitHub takes a request to be from. */
export interface Account {
  token: string;
  budget: RateBudget;
}

/** The accounts that one credential can act as: a token's own, or one for each installation of an App. */
export interface Accounts {
  at(place: Place, signal: AbortSignal): Promise<Account>;
  /** Drops a token that GitHub refused. True if asking again may give another. */
  discard(place: Place, token: string): boolean;
}

export function tokenAccounts(account: Account): Accounts {
  return { at: async () => account, discard: () => false };
}
