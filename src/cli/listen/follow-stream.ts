import { setTimeout as pause } from "node:timers/promises";
import type { StreamedRequest, StreamLine } from "../../admin/routes/stream-feeds.js";
import { Problem } from "../../core/problem.js";
import type { AdminClient } from "../client/admin-client.js";

/** Four heartbeats. A connection that died without a word is noticed after this. */
const SILENCE_MS = 20_000;
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 3000;
/** Waiting mends none of these. */
const FATAL: ReadonlySet<string> = new Set([
  "Unauthorized",
  "Forbidden",
  "NotFound",
  "InvalidCursor",
  "InvalidRequest",
]);

type StreamNews =
  { kind: "connected"; resumed: boolean } | { kind: "lost" } | { kind: "request"; request: StreamedRequest };

/** Follows a stream for ever. The cursor passes a request only once the caller is done with it. */
export async function* followStream(client: AdminClient, path: string): AsyncIterable<StreamNews> {
  const position: Position = { cursor: undefined, connected: false };
  for (let waitMs = FIRST_WAIT_MS; ; waitMs = Math.min(2 * waitMs, LONGEST_WAIT_MS)) {
    try {
      yield* connection(client, path, position);
    } catch (error) {
      if (position.cursor === undefined || (error instanceof Problem && FATAL.has(error.reason))) throw error;
    }
    if (position.connected) {
      position.connected = false;
      waitMs = FIRST_WAIT_MS;
      yield { kind: "lost" };
    }
    await pause(waitMs);
  }
}

interface Position {
  cursor: string | undefined;
  connected: boolean;
}

async function* connection(client: AdminClient, path: string, position: Position): AsyncIterable<StreamNews> {
  const dropped = new AbortController();
  // Only time spent waiting for the server counts as silence, and not time spent forwarding.
  const heard = <Value>(waiting: Promise<Value>): Promise<Value> => {
    const timer = setTimeout(() => dropped.abort(), SILENCE_MS);
    return waiting.finally(() => clearTimeout(timer));
  };
  try {
    const { cursor } = position;
    const { body } = await heard(client.request("GET", path, { query: { cursor }, signal: dropped.signal }));
    const reader = body?.getReader();
    for await (const text of linesOf(async () => reader && (await heard(reader.read())).value)) {
      const line: StreamLine = JSON.parse(text);
      if (!position.connected) yield { kind: "connected", resumed: cursor !== undefined };
      position.connected = true;
      if (line.request) yield { kind: "request", request: line.request };
      position.cursor = line.cursor;
    }
  } finally {
    dropped.abort();
  }
}

/** Whole lines only: what a dropped connection left unfinished comes again. */
async function* linesOf(read: () => Promise<Uint8Array | undefined>): AsyncIterable<string> {
  const begun: Uint8Array[] = [];
  for (let chunk = await read(); chunk; chunk = await read()) {
    let start = 0;
    for (let end = chunk.indexOf(0x0a); end >= 0; end = chunk.indexOf(0x0a, start)) {
      yield Buffer.concat([...begun.splice(0), chunk.subarray(start, end)]).toString();
      start = end + 1;
    }
    begun.push(chunk.subarray(start));
  }
}
