import { isJsonObject, type Json, type JsonObject } from "../../../core/json.js";
import { codePointLength, truncate } from "../../../core/text.js";
import { textOf } from "../../../expressions/values.js";
import { MESSAGE_LIMITS } from "./limits.js";

// These change a draft in place: a copy of the rendered payload.

/** A place in a draft that holds text. */
export interface Slot {
  owner: JsonObject;
  key: string;
}

/** Shows as nothing, where Discord insists on text. */
const BLANK = "\u200b";

/** Makes a member text within its limit, or removes it if it is empty. Gives its slot, if it stays. */
export function fitText(owner: Json | undefined, key: string, limit: number): Slot[] {
  if (!isJsonObject(owner)) return [];
  const text = truncate(textOf(owner[key] ?? null), limit).replace(/\p{Surrogate}/gu, "\ufffd");
  if (text.trim() === "") {
    delete owner[key];
    return [];
  }
  owner[key] = text;
  return [{ owner, key }];
}

export function fitRequiredText(owner: JsonObject, key: string, limit: number): Slot[] {
  if (fitText(owner, key, limit).length === 0) owner[key] = BLANK;
  return [{ owner, key }];
}

/** Cuts the longest texts to one length, so that a long description does not cost the titles and fields. */
export function fitTotal(slots: readonly Slot[], limit: number): void {
  const shortestFirst = slots
    .map((slot) => ({ ...slot, length: codePointLength(String(slot.owner[slot.key])) }))
    .sort((a, b) => a.length - b.length);
  let room = limit;
  for (const [index, { owner, key, length }] of shortestFirst.entries()) {
    const share = Math.min(length, Math.floor(room / (shortestFirst.length - index)));
    owner[key] = truncate(String(owner[key]), share);
    room -= share;
  }
}

/** Removes a URL that Discord would refuse, and the whole message with it. A URL cannot be cut. */
export function fitUrl(owner: Json | undefined, key: string, schemes = /^https?:$/): void {
  if (!isJsonObject(owner)) return;
  const text = owner[key];
  const url = typeof text === "string" && URL.canParse(text) ? new URL(text) : undefined;
  if (url && schemes.test(url.protocol) && url.href.length <= MESSAGE_LIMITS.url) owner[key] = url.href;
  else delete owner[key];
}

/** Keeps a list's first objects and gives them. A null, as a condition in a template leaves, is skipped. */
export function fitList(owner: Json | undefined, key: string, limit = Number.POSITIVE_INFINITY): JsonObject[] {
  if (!isJsonObject(owner)) return [];
  const list = owner[key];
  if (!Array.isArray(list)) return [];
  const kept = list.filter(isJsonObject).slice(0, limit);
  owner[key] = kept;
  return kept;
}
