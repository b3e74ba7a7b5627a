/**
 * Reuses the result for the same argument as last time, until the event loop turns. An event is matched in one go, so
 * that is enough. A WeakMap would keep each parsed payload for as long as its event waits, at twice the cost in GC.
 */
export function rememberLatest<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  let latest: { key: Key; value: Value } | undefined;
  const forget = (): void => {
    latest = undefined;
  };
  return (key) => {
    if (latest?.key === key) return latest.value;
    const value = compute(key);
    if (!latest) setImmediate(forget);
    latest = { key, value };
    return value;
  };
}
