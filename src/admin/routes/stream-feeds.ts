import { isoTime } from "../../core/iso-time.js";
import { Problem } from "../../core/problem.js";
import type { ResourceKey } from "../../resources/resource.js";
import type { Bin, CapturedRequest, Pairs } from "../../store/bins/bins.js";
import type { Store } from "../../store/store.js";

/** A request as it arrived. */
export interface StreamedRequest {
  id: string;
  time: string;
  type: string;
  method: string;
  /** The sub-path and the query. */
  target: string;
  /** One character a byte. */
  headers: Pairs;
  /** In base64. */
  body: string;
}

/** A line of a stream. The first, and each heartbeat, has only the cursor. */
export interface StreamLine {
  /** Where to resume once this line has been dealt with. */
  cursor: string;
  request?: StreamedRequest;
}

export interface Feed {
  /** The key under which its arrivals are announced. */
  readonly key: string;
  /** A few lines from after the cursor, or from now. The last one moves the cursor. Undefined once the source is gone. */
  next(cursor: string | undefined): Promise<StreamLine[] | undefined>;
}

// A body may have 25 MiB.
const STEP = 4;

export function webhookFeed(store: Store, key: ResourceKey, exists: () => boolean): Feed {
  return {
    key,
    async next(cursor) {
      if (!exists()) return undefined;
      const page = await store.events.follow(key, { cursor, limit: STEP });
      const lines = page.items.map(({ cursor, event: { id, type, method, query, headers, body, receivedAt } }) => {
        const search = new URLSearchParams(query).toString();
        const parts = {
          target: search && `?${search}`,
          headers: Object.entries(headers),
          body: body.toString("base64"),
        };
        return { cursor, request: { id, time: isoTime(receivedAt), type, method, ...parts } };
      });
      return [...lines, { cursor: page.cursor }];
    },
  };
}

/** The cursor is a `sorting`, which a bin gives out in the order of its commits. */
export function binFeed({ bins }: Store, { uuid, owner }: Bin): Feed {
  return {
    key: owner ?? uuid,
    async next(cursor) {
      if (cursor !== undefined && !/^\d{1,16}$/.test(cursor))
        throw new Problem("InvalidCursor", "Take the cursor from a line of this stream.");
      const bin = await bins.find(uuid);
      if (!bin) return undefined;
      const after = Number(cursor ?? bin.lastSorting);
      if (after >= bin.lastSorting) return [{ cursor: String(after) }];
      const summaries = await bins.requests.list(uuid, { from: after + 1, order: "oldest", limit: STEP });
      const lines: StreamLine[] = [];
      for await (const request of bins.requests.read(uuid, summaries))
        lines.push({ cursor: String(request.sorting), request: streamed(request) });
      return [...lines, { cursor: String(summaries.at(-1)?.sorting ?? bin.lastSorting) }];
    },
  };
}

function streamed({ uuid, createdAt, method, details, body }: CapturedRequest): StreamedRequest {
  const common = { id: uuid, time: isoTime(createdAt), body: body.toString("base64") };
  if (method !== null) return { ...common, type: "request", method, target: details.rest, headers: details.headers };
  return { ...common, type: "email", method: "POST", target: "", headers: [["Content-Type", "message/rfc822"]] };
}
