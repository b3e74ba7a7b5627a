import { ALIAS_PATTERN, MAX_DELAY_SECONDS, MAX_REPLY_LENGTH } from "../../resources/capture-token.js";
import type { BinSettings } from "../../store/bins/bins.js";
import { isReservedAlias } from "../aliases.js";
import { invalid } from "../api-error.js";
import { DEFAULT_SETTINGS } from "../default-settings.js";
import { BIN, WEEK_MS } from "../limits.js";

export type Input = Readonly<Record<string, unknown>>;

/** One writable field of a token, both ways. */
interface Field {
  show(settings: BinSettings): string | number | boolean | null;
  /** Never given null, which stands for the default. */
  read(value: unknown, name: string): Partial<BinSettings>;
}

// Forms, and clients that pass on a command-line flag, send numbers and booleans as text.
function whole(value: unknown, name: string, min: number, max: number): number {
  const number = typeof value === "string" && /^\d{1,16}$/.test(value) ? Number(value) : value;
  if (typeof number === "number" && Number.isInteger(number) && number >= min && number <= max) return number;
  throw invalid(name, `must be a whole number from ${min} to ${max}`);
}

const FLAGS = new Map<unknown, boolean>([
  ...[true, "true", "True", 1, "1"].map((spelling) => [spelling, true] as const),
  ...[false, "false", "False", 0, "0"].map((spelling) => [spelling, false] as const),
]);

function flag(value: unknown, name: string): boolean {
  const read = FLAGS.get(value);
  if (read === undefined) throw invalid(name, "must be true or false");
  return read;
}

export function text(value: unknown, name: string, maxLength: number): string {
  if (typeof value === "string" && value.length <= maxLength) return value;
  throw invalid(name, `must be text of at most ${maxLength} characters`);
}

function alias(value: unknown, name: string): string {
  if (typeof value !== "string" || !new RegExp(ALIAS_PATTERN).test(value))
    throw invalid(name, "must have 3 to 32 letters, digits, '-' and '_'");
  if (isReservedAlias(value)) throw invalid(name, `"${value}" is reserved: choose a different one`);
  return value;
}

function mediaType(value: unknown, name: string): string {
  if (typeof value === "string" && /^[ -~]{1,255}$/.test(value)) return value;
  throw invalid(name, "must be a media type, such as application/json");
}

function expiry(value: unknown, name: string): Partial<BinSettings> {
  const asFlag = value === 1 || value === "1" ? undefined : FLAGS.get(value);
  if (asFlag !== undefined) return { expiryMs: asFlag ? WEEK_MS : null, expiryIsFlag: asFlag };
  return { expiryMs: 1000 * whole(value, `${name}, if not true or false,`, 1, WEEK_MS / 1000), expiryIsFlag: false };
}

const FIELDS: Readonly<Record<string, Field>> = {
  alias: { show: (bin) => bin.alias, read: (...given) => ({ alias: alias(...given) }) },
  default_status: { show: (bin) => bin.status, read: (...given) => ({ status: whole(...given, 200, 599) }) },
  default_content: { show: (bin) => bin.content, read: (...given) => ({ content: text(...given, MAX_REPLY_LENGTH) }) },
  default_content_type: { show: (bin) => bin.contentType, read: (...given) => ({ contentType: mediaType(...given) }) },
  timeout: {
    show: (bin) => bin.delayMs / 1000,
    read: (...given) => ({ delayMs: 1000 * whole(...given, 0, MAX_DELAY_SECONDS) }),
  },
  cors: { show: (bin) => bin.cors, read: (...given) => ({ cors: flag(...given) }) },
  actions: { show: (bin) => bin.actions, read: (...given) => ({ actions: flag(...given) }) },
  expiry: { show: (bin) => bin.expiryMs !== null && (bin.expiryIsFlag || bin.expiryMs / 1000), read: expiry },
  request_limit: {
    show: (bin) => (bin.requestLimit === BIN.requests ? null : bin.requestLimit),
    read: (...given) => ({ requestLimit: whole(...given, 0, BIN.requests) }),
  },
  listen: { show: (bin) => bin.listen, read: (...given) => ({ listen: whole(...given, 0, 10) }) },
  description: { show: (bin) => bin.description, read: (...given) => ({ description: text(...given, 1000) }) },
  group_id: { show: (bin) => bin.groupId, read: (...given) => ({ groupId: whole(...given, 0, 2 ** 31) }) },
};

/** What null, or a form's empty value, gives a field whose default is not itself a value that it reads. */
const CLEARED: Readonly<Record<string, Partial<BinSettings>>> = {
  alias: { alias: null },
  request_limit: { requestLimit: BIN.requests },
  description: { description: null },
  group_id: { groupId: null },
};

/** `PUT` replaces the reply: these go back to their defaults when omitted. */
export const REPLACED: Input = {
  default_status: null,
  default_content: null,
  default_content_type: null,
  timeout: null,
  cors: null,
};

export function showSettings(settings: BinSettings): Record<string, ReturnType<Field["show"]>> {
  return Object.fromEntries(Object.entries(FIELDS).map(([name, field]) => [name, field.show(settings)]));
}

/**
 * Clients send a whole token back. So fields that cannot be written are ignored, and one that stands as it was shown
 * is not checked, since a manifest allows more than the API does.
 */
export function applyInput(settings: BinSettings, input: Input): BinSettings {
  const next = { ...settings };
  for (const [name, field] of Object.entries(FIELDS)) {
    const value = input[name];
    if (value === undefined || value === field.show(settings)) continue;
    if (value !== null && value !== "") Object.assign(next, field.read(value, name));
    else Object.assign(next, CLEARED[name] ?? field.read(field.show(DEFAULT_SETTINGS), name));
  }
  return next;
}
