import { isJsonObject, type Json, type JsonObject, listAt, valueAt } from "../../../core/json.js";
import { textOf } from "../../../expressions/values.js";
import { isSnowflake } from "../../../providers/discord/address.js";
import { BREAK } from "../../presets/markup.js";
import { MESSAGE_LIMITS } from "./limits.js";

export type AllowedMentions = { parse: string[]; users?: string[]; roles?: string[] };

const KINDS = ["everyone", "users", "roles"];

/**
 * Whom a message may ping. Only a mapping written in the template counts: one that an expression hands over whole, or
 * that is part of a body passed on, is the sender's choice and not the user's.
 */
export function allowedMentions(template: Json | undefined, rendered: JsonObject): AllowedMentions {
  const written = valueAt(template, "allowed_mentions");
  // A key that is computed from the event could take the written one's place.
  const computedKeys = isJsonObject(template) && Object.keys(template).some((key) => key.includes("$("));
  if (!isJsonObject(written)) return { parse: [] };
  const source = computedKeys ? written : rendered.allowed_mentions;
  const listed = (member: string): string[] => (member in written ? listAt(source, member).map(textOf) : []);
  const allowed: AllowedMentions = { parse: KINDS.filter((kind) => listed("parse").includes(kind)) };
  for (const kind of ["users", "roles"] as const) {
    const ids = [...new Set(listed(kind).filter(isSnowflake))].slice(0, MESSAGE_LIMITS.mentionIds);
    // Discord refuses a list beside `parse` of the same kind.
    if (ids.length > 0 && !allowed.parse.includes(kind)) allowed[kind] = ids;
  }
  return allowed;
}

/** For the Slack format, which has no `allowed_mentions`: breaks each mention that is not allowed. */
export function silence(text: string, allowed: AllowedMentions): string {
  const quiet = allowed.parse.includes("everyone")
    ? text
    : text.replace(/@(?=everyone|here|channel)|(?<=<|&lt;)!(?=everyone|here|channel|group)/gi, `$&${BREAK}`);
  return quiet.replace(
    /(?<=<|&lt;)(@)(!|&amp;|&)?(\d+)/g,
    (mention, at: string, mark: string | undefined, id: string) => {
      const kind = mark?.startsWith("&") ? "roles" : "users";
      return allowed.parse.includes(kind) || allowed[kind]?.includes(id) ? mention : at + BREAK + mention.slice(1);
    },
  );
}
