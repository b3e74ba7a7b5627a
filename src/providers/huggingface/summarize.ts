import type { ReceivedEvent } from "../../core/event.js";
import { type Json, listAt, textAt, valueAt } from "../../core/json.js";
import { plural } from "../../core/text.js";
import type { Colour, Summary } from "../summary.js";
import { capitalized, excerpt, fieldsOf, headline, joined, numberOf, shortSha } from "../wording.js";
import { asKnown, happeningOf } from "./event-type.js";

const MOST_LINES = 10;

type Words = Omit<Summary, "context">;

const ACTIONS = new Map<string, [past: string, colour: Colour]>([
  ["create", ["created", "success"]],
  ["delete", ["deleted", "danger"]],
  ["move", ["moved", "warning"]],
  ["update", ["updated", "info"]],
]);

function wordsFor(action: string): [past: string, colour: Colour] {
  return ACTIONS.get(action) ?? [action, "neutral"];
}

function repoOf(payload: Json): string {
  return joined(" ", textAt(payload, "repo.type") ?? "repository", textAt(payload, "repo.name"));
}

function linesOf(items: Json[], describe: (item: Json) => string): string {
  const more = items.length > MOST_LINES && `and ${items.length - MOST_LINES} more`;
  return joined("\n", ...items.slice(0, MOST_LINES).map(describe), more);
}

function describeRef(update: Json): string {
  const name = (textAt(update, "ref") ?? "A ref")
    .replace("refs/heads/", "Branch ")
    .replace("refs/tags/", "Tag ")
    .replace("refs/pr/", "Pull request #");
  const [from, to] = [shortSha(textAt(update, "oldSha")), shortSha(textAt(update, "newSha"))];
  if (!to) return `${name} deleted`;
  return from ? `${name} moved from ${from} to ${to}` : `${name} created at ${to}`;
}

function describeFile(file: Json): string {
  return joined(" ", textAt(file, "action") === "delete" ? "Deleted" : "Added", textAt(file, "path"));
}

function repository(payload: Json, action: string): Words {
  const [past, colour] = wordsFor(action);
  const movedTo = textAt(payload, "movedTo.name") ?? textAt(payload, "movedTo");
  return { title: capitalized(joined(" ", repoOf(payload), past, movedTo && `to ${movedTo}`)), colour };
}

function content(payload: Json): Words {
  const files = listAt(payload, "updatedFiles");
  const cut = valueAt(payload, "updatedFilesTruncated") === true ? "More than " : "";
  const what = files.length > 0 ? `${cut}${plural(files.length, "file")} changed` : "New content";
  return {
    title: `${what} in ${repoOf(payload)}`,
    text: joined("\n", linesOf(listAt(payload, "updatedRefs"), describeRef), linesOf(files, describeFile)),
    colour: "info",
    fields: fieldsOf({ Head: shortSha(textAt(payload, "repo.headSha")) }),
  };
}

function config(payload: Json): Words {
  const isPrivate = valueAt(payload, "updatedConfig.private");
  const text = typeof isPrivate === "boolean" ? `It is now ${isPrivate ? "private" : "public"}.` : undefined;
  return { title: `Settings of ${repoOf(payload)} changed`, text, colour: "warning" };
}

function threadOf(payload: Json): string {
  const noun = valueAt(payload, "discussion.isPullRequest") === true ? "pull request" : "discussion";
  return joined(" ", noun, numberOf(payload, "discussion.num"));
}

function discussion(payload: Json, action: string): Words {
  const status = textAt(payload, "discussion.status");
  const ended = action === "update" && (status === "merged" || status === "closed") ? status : undefined;
  const [past, colour] = wordsFor(action);
  return {
    title: headline(
      [capitalized(threadOf(payload)), ended ?? (action === "create" ? "opened" : past)],
      textAt(payload, "discussion.title"),
    ),
    text: excerpt(textAt(payload, "comment.content")),
    link: textAt(payload, "discussion.url.web"),
    colour: ended === "closed" ? "danger" : (ended ?? colour),
    fields: fieldsOf({ Status: status, Base: textAt(payload, "discussion.changes.base")?.replace("refs/heads/", "") }),
  };
}

function comment(payload: Json, action: string): Words {
  const hidden = valueAt(payload, "comment.hidden") === true;
  const change = hidden ? "Comment hidden" : "Comment edited";
  return {
    title: headline(
      [action === "create" ? "New comment" : change, "on", threadOf(payload)],
      textAt(payload, "discussion.title"),
    ),
    text: hidden ? undefined : excerpt(textAt(payload, "comment.content")),
    link: textAt(payload, "comment.url.web") ?? textAt(payload, "discussion.url.web"),
    colour: "neutral",
  };
}

const BY_SCOPE = new Map<string, (payload: Json, action: string) => Words>([
  ["repo", repository],
  ["repo.content", content],
  ["repo.config", config],
  ["discussion", discussion],
  ["discussion.comment", comment],
]);

export function summarize(event: ReceivedEvent, payload: Json): Summary {
  const happening = happeningOf(payload);
  const known = happening && asKnown(happening);
  const words = known && BY_SCOPE.get(known.scope)?.(payload, known.action);
  return {
    title: `Hugging Face event: ${event.type}`,
    colour: "neutral",
    ...words,
    link: words?.link ?? textAt(payload, "repo.url.web"),
    context: textAt(payload, "repo.name"),
  };
}
