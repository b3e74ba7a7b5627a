import { type Json, textAt, valueAt } from "../../../core/json.js";
import { plural } from "../../../core/text.js";
import type { Colour, Summary } from "../../summary.js";
import { excerpt, fieldsOf, headline, joined, namesAt, numberOf, shortSha, spaced } from "../../wording.js";

const PULL_REQUEST_COLOURS = { Open: "success", Draft: "neutral", Merged: "merged", Closed: "danger" } as const;

const VERDICTS = new Map<string | undefined, [string, Colour]>([
  ["approved", ["approved", "success"]],
  ["changes_requested", ["needs changes", "danger"]],
]);

/** What happened, with the label, person or milestone that it happened with. */
function happening(payload: Json): string | undefined {
  const action = textAt(payload, "action");
  if (action === "synchronize") return "updated";
  const detail = ["label.name", "assignee.login", "requested_reviewer.login", "requested_team.name", "milestone.title"]
    .map((path) => textAt(payload, path))
    .find(Boolean);
  return joined(" ", spaced(action), detail && `(${detail})`);
}

function pullRequestState(item: Json | undefined): keyof typeof PULL_REQUEST_COLOURS {
  if (valueAt(item, "merged") === true || textAt(item, "merged_at")) return "Merged";
  if (textAt(item, "state") === "closed") return "Closed";
  return valueAt(item, "draft") === true ? "Draft" : "Open";
}

function changesOf(item: Json | undefined): string | undefined {
  const files = valueAt(item, "changed_files");
  if (typeof files !== "number") return undefined;
  return `+${textAt(item, "additions") ?? 0} −${textAt(item, "deletions") ?? 0} in ${plural(files, "file")}`;
}

/** Shows the whole state whatever the action, since one live message may stand for the pull request. */
export function pullRequest(payload: Json): Summary {
  const item = valueAt(payload, "pull_request");
  const state = pullRequestState(item);
  const wasMerged = state === "Merged" && textAt(payload, "action") === "closed";
  const kind = state === "Draft" ? "Draft pull request" : "Pull request";
  return {
    title: headline([kind, numberOf(item), wasMerged ? "merged" : happening(payload)], textAt(item, "title")),
    text: excerpt(textAt(item, "body")),
    link: textAt(item, "html_url"),
    colour: PULL_REQUEST_COLOURS[state],
    fields: fieldsOf({
      State: state,
      Branch: joined(" → ", textAt(item, "head.ref"), textAt(item, "base.ref")),
      Changes: changesOf(item),
      Labels: namesAt(item, "labels", "name"),
    }),
  };
}

export function review(payload: Json): Summary {
  const item = valueAt(payload, "pull_request");
  const action = textAt(payload, "action") ?? "submitted";
  const verdict = VERDICTS.get(textAt(payload, "review.state")?.toLowerCase()) ?? ["reviewed", "info"];
  const [words, colour]: [string, Colour] = action === "submitted" ? verdict : [`review ${spaced(action)}`, "neutral"];
  return {
    title: headline(["Pull request", numberOf(item), words], textAt(item, "title")),
    text: excerpt(textAt(payload, "review.body")),
    link: textAt(payload, "review.html_url") ?? textAt(item, "html_url"),
    colour,
  };
}

export function issue(payload: Json): Summary {
  const item = valueAt(payload, "issue");
  const action = textAt(payload, "action");
  const reason = textAt(item, "state_reason") ?? "completed";
  const isClosed = textAt(item, "state") === "closed";
  const closedColour = reason === "completed" ? "merged" : "neutral";
  const why = action === "closed" && reason !== "completed" && `as ${spaced(reason)}`;
  const title = headline(["Issue", numberOf(item), happening(payload), why], textAt(item, "title"));
  if (action === "deleted") return { title, colour: "danger" };
  return {
    title,
    text: excerpt(textAt(item, "body")),
    link: textAt(item, "html_url"),
    colour: isClosed ? closedColour : "success",
    fields: fieldsOf({ Labels: namesAt(item, "labels", "name"), Assignees: namesAt(item, "assignees", "login") }),
  };
}

function commentedOn(payload: Json): { place: string; title?: string } {
  for (const member of ["issue", "pull_request", "discussion"]) {
    const item = valueAt(payload, member);
    if (!item) continue;
    // A comment on a pull request's conversation comes as one on an issue.
    const kind = valueAt(item, "pull_request") ? "pull_request" : member;
    return { place: joined(" ", spaced(kind), numberOf(item)), title: textAt(item, "title") };
  }
  const sha = shortSha(textAt(payload, "comment.commit_id"));
  return { place: sha ? `commit ${sha}` : "" };
}

export function comment(payload: Json): Summary {
  const action = textAt(payload, "action") ?? "created";
  const { place, title: subject } = commentedOn(payload);
  const title = headline(["Comment", action !== "created" && spaced(action), place && `on ${place}`], subject);
  // What someone took back is not repeated in a chat.
  if (action === "deleted") return { title, colour: "neutral" };
  const file = textAt(payload, "comment.path");
  return {
    title,
    text: excerpt(textAt(payload, "comment.body")),
    link: textAt(payload, "comment.html_url"),
    colour: "info",
    fields: fieldsOf({ File: file && joined(":", file, textAt(payload, "comment.line")) }),
  };
}
