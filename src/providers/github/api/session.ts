import { LRUCache } from "lru-cache";
import { sha256 } from "../../../core/secure-compare.js";
import type { ProviderRuntime } from "../../manager.js";
import { type Accounts, tokenAccounts } from "./accounts.js";
import { AppAccounts } from "./app-accounts.js";
import type { Credentials } from "./credentials.js";
import { CREDENTIALS_CACHED, ETAG_CACHE_BYTES } from "./limits.js";
import { RateBudget } from "./rate-budget.js";
import { createSender, type Send } from "./sender.js";

type ReplyCache = LRUCache<string, { etag: string; value: unknown }>;

/** What the resources with one credential share. */
export interface Session {
  /** A digest of the credential. No credential is shown what another one read. */
  id: string;
  accounts: Accounts;
  send: Send;
  /** One for the whole process, so that it has one bound. */
  replies: ReplyCache;
}

const shared = new WeakMap<ProviderRuntime, { sessions: LRUCache<string, Session>; replies: ReplyCache }>();

export function sessionFor(credentials: Credentials, runtime: ProviderRuntime): Session {
  const { sessions, replies } = shared.get(runtime) ?? {
    sessions: new LRUCache<string, Session>({ max: CREDENTIALS_CACHED }),
    replies: new LRUCache({ maxSize: ETAG_CACHE_BYTES }) satisfies ReplyCache,
  };
  shared.set(runtime, { sessions, replies });
  const id = sha256(JSON.stringify(credentials));
  let session = sessions.get(id);
  if (!session) {
    const send = createSender(credentials.baseUrl, runtime.dispatcher);
    const accounts =
      credentials.kind === "app"
        ? new AppAccounts(credentials, send, runtime.clock)
        : tokenAccounts({ token: credentials.token, budget: new RateBudget(runtime.clock) });
    session = { id, accounts, send, replies };
    sessions.set(id, session);
  }
  return session;
}
