import type { ResourceKey } from "../../resources/resource.js";

export interface BinSettings {
  alias: string | null;
  status: number;
  content: string;
  contentType: string;
  delayMs: number;
  cors: boolean;
  actions: boolean;
  /** Idle time after which a declared bin is emptied and any other is deleted. */
  expiryMs: number | null;
  /** Whether a client gave the expiry as `true`, and so expects to read that back. */
  expiryIsFlag: boolean;
  requestLimit: number;
  byteLimit: number;
  passwordHash: string | null;
  /** These three are kept for clients to read back, and change nothing. */
  listen: number;
  description: string | null;
  groupId: number | null;
}

export interface NewBin {
  /** The CaptureToken that declares it. Absent for a bin made through the API. */
  owner?: ResourceKey;
  /** Made without the API key. */
  anonymous: boolean;
  creator: { ip: string | null; userAgent: string | null };
  settings: BinSettings;
}

export interface Bin extends NewBin {
  uuid: string;
  createdAt: number;
  updatedAt: number;
  expiresAt: number | null;
  requests: number;
  /** The `sorting` of the newest request that it ever took. */
  lastSorting: number;
  /** Password guesses in the window that ends at `until`. */
  guesses: { count: number; until: number };
}

/** Names and values in the order sent. A name may repeat. */
export type Pairs = [name: string, value: string][];

/** A file inside a body. Its bytes are cut from the body again when they are asked for. */
export interface FileEntry {
  id: string;
  /** The form field, or an attachment's file name. */
  name: string;
  filename: string;
  size: number;
  contentType: string;
}

export interface EmailDetails {
  /** The envelope's sender and recipients. */
  sender: string;
  destinations: string[];
  messageId: string | null;
  subject: string | null;
  from: string | null;
  to: string[];
  cc: string[];
  text: string | null;
  html: string | null;
  /** Whether `text` or `html` was cut, or the message could not be parsed. The raw message is always whole. */
  truncated: boolean;
}

export interface RequestDetails {
  ip: string | null;
  hostname: string | null;
  url: string | null;
  /** What followed the bin's name in the URL, as sent: the sub-path and the query. */
  rest: string;
  /** Of a web request, as they were on the wire: one character a byte. */
  headers: Pairs;
  fields: Pairs;
  files: FileEntry[];
  email?: EmailDetails;
}

export interface NewRequest {
  uuid: string;
  type: "web" | "email";
  /** Null for an email. */
  method: string | null;
  details: RequestDetails;
  body: Buffer;
}

export interface RequestSummary extends Pick<NewRequest, "uuid" | "type" | "method"> {
  /** The time of arrival in epoch microseconds. In one bin it strictly increases, in the order of commits. */
  sorting: number;
  createdAt: number;
  /** Of the body. */
  size: number;
  /** What it counts against the bin's `byteLimit`. */
  weight: number;
}

export interface CapturedRequest extends NewRequest, RequestSummary {
  bin: string;
  note: string | null;
  updatedAt: number;
}

/** Bounds on `sorting`, both inclusive. */
export interface SortingRange {
  from?: number;
  to?: number;
}

export interface RequestWindow extends SortingRange {
  order: "oldest" | "newest";
  limit: number;
  offset?: number;
}

export interface BinRequests {
  /** Stores it and drops the oldest past the bin's limits. Undefined if the bin is gone. */
  append(bin: string, request: NewRequest): Promise<RequestSummary | undefined>;
  list(bin: string, window: RequestWindow): Promise<RequestSummary[]>;
  /** Costs as much as the range holds. `Bin.requests` has the whole bin's count for free. */
  count(bin: string, range: SortingRange): Promise<number>;
  /** In the order given, a few megabytes at a time, skipping what has gone meanwhile. */
  read(
    bin: string,
    summaries: readonly RequestSummary[],
    options?: { bodies: boolean },
  ): AsyncIterable<CapturedRequest>;
  get(bin: string, uuid: string): Promise<CapturedRequest | undefined>;
  annotate(bin: string, uuid: string, note: string | null): Promise<void>;
  delete(bin: string, summaries: readonly RequestSummary[]): Promise<void>;
  /** Deletes all in the range, in small steps. */
  clear(bin: string, range: SortingRange): Promise<void>;
}

export interface BinListing {
  orderBy: "created_at" | "uuid";
  direction: "asc" | "desc";
  offset: number;
  limit: number;
}

/**
 * Request bins. Arrivals are announced under a bin's owner, or else its uuid. A bin that was made through the API
 * and has expired is never returned.
 */
export interface Bins {
  readonly requests: BinRequests;
  /** By uuid or alias, in any case. */
  find(name: string): Promise<Bin | undefined>;
  ownedBy(owner: ResourceKey): Promise<Bin | undefined>;
  owners(): Promise<ResourceKey[]>;
  list(listing: BinListing): Promise<{ items: Bin[]; total: number }>;
  countAnonymous(): Promise<number>;
  /** Throws `AliasTaken`. */
  create(bin: NewBin): Promise<Bin>;
  /** Changes the settings atomically, then trims the bin to them. Undefined if it is gone. Throws `AliasTaken`. */
  update(uuid: string, change: (settings: BinSettings) => BinSettings): Promise<Bin | undefined>;
  /** Counts a password guess, or with -1 takes one back, and gives the count in the current window. */
  countGuess(uuid: string, step: 1 | -1, windowMs: number): Promise<number>;
  delete(uuid: string): Promise<void>;
  /** Empties or deletes what has expired, and finishes deletions that a crash cut short. Any replica may call it. */
  sweep(signal: AbortSignal): Promise<void>;
}
