import { Problem } from "../core/problem.js";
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
