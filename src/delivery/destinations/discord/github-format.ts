import type { Subscription } from "../../../resources/resource.js";
import type { References } from "../../../routing/references.js";

/** The events that Discord shows, each with the actions that it is reported to show. None listed means any. */
const SHOWN = new Map<string, readonly string[]>([
  ["check_run", []],
  ["check_suite", []],
  ["commit_comment", []],
  ["create", []],
  ["delete", []],
  ["discussion", []],
  ["discussion_comment", []],
  ["fork", []],
  ["issue_comment", []],
  ["issues", ["opened", "closed", "reopened", "deleted", "transferred"]],
  ["member", []],
  ["public", []],
  ["pull_request", ["opened", "closed", "reopened"]],
  ["pull_request_review", ["submitted"]],
  ["pull_request_review_comment", ["created"]],
  ["push", []],
  ["release", []],
  ["watch", []],
]);

const TYPES_NAMED = 10;

/** Discord answers 204 both to a GitHub event that it shows and to one that it drops, so only the spec can tell. */
export function droppedEventsWarning(
  { spec }: Subscription,
  references: References,
): { reason: string; message: string } | undefined {
  const sources = spec.sources.flatMap(({ webhook }) => (webhook && references.resource("Webhook", webhook)) || []);
  const foreign = sources.filter((source) => !source.spec.github).map(({ metadata }) => metadata.name);
  // The events of a hook that Hookwright does not manage are not known.
  const registered = sources.flatMap(({ spec: { github } }) => (github?.credentialsRef ? github.events : []));
  const taken = spec.events && !spec.events.includes("*") ? spec.events : registered;
  const dropped = [
    ...new Set(taken.filter(isDropped).map((type) => (type === "*" ? 'most of the events that "*" takes' : type))),
    ...(spec.payload?.template === undefined
      ? foreign.map((name) => `the events of ${name}, which is not GitHub`)
      : []),
  ];
  if (dropped.length === 0) return undefined;
  const named = dropped.slice(0, TYPES_NAMED).join(", ") + (dropped.length > TYPES_NAMED ? " and more" : "");
  return {
    reason: "UnsupportedEvents",
    message: `Discord's github format silently drops ${named}. Use format: message, which shows every event, or list only what Discord shows in events.`,
  };
}

function isDropped(type: string): boolean {
  const [name = "", action] = type.split(".");
  const actions = SHOWN.get(name);
  return !actions || (action !== undefined && actions.length > 0 && !actions.includes(action));
}
