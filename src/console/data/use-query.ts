import { useEffect, useState } from "preact/hooks";
import { call } from "./api.js";

export const LIVE_MS = 1500;
export const STATUS_MS = 4000;

export interface Query<Data> {
  /** The newest good reply. It stays while later ones fail. */
  data?: Data;
  /** The same as text, in which big integers are exact. */
  text?: string;
  /** The next page's cursor. */
  next?: string;
  error?: Error;
}

type Interval<Data> = number | ((data: Data) => number | undefined);

async function load<Data>(path: string, signal: AbortSignal): Promise<Query<Data>> {
  const response = await call(path, { signal });
  const text = await response.text();
  const cursor = /[?&]cursor=([^&>]+)/.exec(response.headers.get("link") ?? "")?.[1];
  return { data: JSON.parse(text), text, next: cursor && decodeURIComponent(cursor) };
}

function pause(ms: number): Promise<void> {
  return new Promise((resolve) => {
    setTimeout(() => {
      if (document.hidden) document.addEventListener("visibilitychange", () => resolve(), { once: true });
      else resolve();
    }, ms);
  });
}

function waitAfter<Data>({ data, error }: Query<Data>, every: Interval<Data> | undefined): number | undefined {
  if (error || data === undefined) return typeof every === "number" ? Math.max(every, STATUS_MS) : STATUS_MS;
  return typeof every === "function" ? every(data) : every;
}

/** Loads a path, again at an interval while the page is visible, and again after a failure. */
export function useQuery<Data>(path: string | undefined, every?: Interval<Data>): Query<Data> {
  const [state, setState] = useState<Query<Data> & { path?: string }>({});

  useEffect(() => {
    if (path === undefined) return undefined;
    const stop = new AbortController();
    const follow = async (): Promise<void> => {
      let last: Query<Data> = {};
      while (!stop.signal.aborted) {
        last = await load<Data>(path, stop.signal).catch((error: Error) => ({ ...last, error }));
        if (!stop.signal.aborted) setState({ ...last, path });
        const wait = waitAfter(last, every);
        if (wait === undefined) return;
        await pause(wait);
      }
    };
    void follow();
    return () => stop.abort();
  }, [path]);

  return state.path === path ? state : {};
}
