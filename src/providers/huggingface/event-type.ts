import type { EventIdentity } from "../../core/event.js";
import { type Json, textAt } from "../../core/json.js";

// Narrowest first.
const SCOPES = ["repo.content", "repo.config", "discussion.comment", "repo", "discussion"];
const DOTTED_NAME = /^[\w-]{1,40}(\.[\w-]{1,40}){0,3}$/;

interface Happening {
  scope: string;
  action: string;
}

export function happeningOf(payload: Json): Happening | undefined {
  // Version 2 of the payload has both at the top.
  const scope = textAt(payload, "event.scope") ?? textAt(payload, "scope");
  const action = textAt(payload, "event.action") ?? textAt(payload, "event");
  return scope && action && DOTTED_NAME.test(scope) && DOTTED_NAME.test(action) ? { scope, action } : undefined;
}

/** The Hub adds scopes over time. Any action on one that we do not know is an update of the nearest that we do. */
export function asKnown({ scope, action }: Happening): Happening {
  const broader = SCOPES.find((known) => scope === known || scope.startsWith(`${known}.`));
  return broader === undefined || broader === scope ? { scope, action } : { scope: broader, action: "update" };
}

export function eventTypeOf(payload: Json): Pick<EventIdentity, "type" | "aliases"> {
  const happening = happeningOf(payload);
  if (!happening) return { type: "event" };
  const known = asKnown(happening);
  const type = `${happening.scope}.${happening.action}`;
  return known.scope === happening.scope ? { type } : { type, aliases: [`${known.scope}.${known.action}`] };
}
