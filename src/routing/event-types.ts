import type { EventIdentity } from "../core/event.js";

/** Whether `type` is `pattern` or lies below it: `pull_request.opened` does for `pull_request`. */
export function typeIsWithin(type: string, pattern: string): boolean {
  return type.startsWith(pattern) && (type.length === pattern.length || type[pattern.length] === ".");
}

/** A Subscription's `events`. Without it everything matches but `ping`. */
export function takesType(patterns: readonly string[] | undefined, { type, aliases }: EventIdentity): boolean {
  if (!patterns) return !typeIsWithin(type, "ping");
  return patterns.some(
    (pattern) => pattern === "*" || typeIsWithin(type, pattern) || aliases?.some((one) => typeIsWithin(one, pattern)),
  );
}
