import { messageOf, Problem } from "../core/problem.js";
import { redactUrls } from "../core/redact.js";
import type { Store } from "../store/store.js";
import { STORE_PATIENCE_MS } from "./limits.js";

/** For what must answer also while the store hangs. Like a socket's timeout, it runs on real time. */
export async function withinPatience<Value>(answer: Promise<Value>): Promise<Value> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_resolve, reject) => {
    const message = `no answer within ${STORE_PATIENCE_MS / 1000} s`;
    timer = setTimeout(() => reject(new Problem("StoreUnavailable", message)), STORE_PATIENCE_MS);
  });
  try {
    return await Promise.race([answer, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Why the store cannot be used, if it cannot. */
export async function storeFault(store: Store): Promise<string | undefined> {
  try {
    await withinPatience(store.check());
    return undefined;
  } catch (error) {
    return redactUrls(messageOf(error));
  }
}
