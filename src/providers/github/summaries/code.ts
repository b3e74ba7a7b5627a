import { type Json, listAt, textAt, valueAt } from "../../../core/json.js";
import { plural } from "../../../core/text.js";
import type { Summary } from "../../summary.js";
import {
  capitalized,
  excerpt,
  fieldsOf,
  firstLine,
  headline,
  joined,
  namesAt,
  shortSha,
  spaced,
} from "../../wording.js";

const COMMITS_SHOWN = 5;

export function push(payload: Json): Summary {
  const ref = textAt(payload, "ref") ?? "";
  const name = ref.replace(/^refs\/(heads|tags)\//, "");
  const kind = ref.startsWith("refs/tags/") ? "Tag" : "Branch";
  const is = (flag: string): boolean => valueAt(payload, flag) === true;
  if (is("deleted")) return { title: headline([kind, name, "deleted"]), colour: "danger" };

  const commits = listAt(payload, "commits");
  const shown = commits.length > 0 ? commits : [valueAt(payload, "head_commit") ?? null];
  const details = { text: commitLines(shown), link: textAt(payload, "compare") };
  const count = commits.length > 0 && plural(commits.length, "commit");
  if (is("created")) {
    return { ...details, title: headline([kind, name, "created", count && `with ${count}`]), colour: "success" };
  }
  if (kind === "Tag") return { ...details, title: headline([kind, name, "moved"]), colour: "warning" };
  const verb = is("forced") ? "force-pushed" : "pushed";
  return {
    ...details,
    title: headline(count ? [count, verb, name && `to ${name}`] : [kind, name, verb]),
    colour: is("forced") ? "warning" : "info",
  };
}

/** The newest commits, oldest first as GitHub lists them. */
function commitLines(commits: Json[]): string | undefined {
  const lines = commits.slice(-COMMITS_SHOWN).map((commit) => {
    const author = firstLine(textAt(commit, "author.username") ?? textAt(commit, "author.name"));
    return joined(" ", shortSha(textAt(commit, "id")), firstLine(textAt(commit, "message")), author && `(${author})`);
  });
  const hidden = commits.length - lines.length;
  return joined("\n", ...lines, hidden > 0 && `and ${plural(hidden, "earlier commit")}`) || undefined;
}

function refTitle(payload: Json, verb: string): string {
  return headline([capitalized(spaced(textAt(payload, "ref_type")) ?? "ref"), textAt(payload, "ref"), verb]);
}

export function refCreated(payload: Json): Summary {
  return { title: refTitle(payload, "created"), colour: "success" };
}

export function refDeleted(payload: Json): Summary {
  return { title: refTitle(payload, "deleted"), colour: "danger" };
}

function releaseKind(item: Json | undefined): string {
  if (valueAt(item, "draft") === true) return "Draft release";
  return valueAt(item, "prerelease") === true ? "Pre-release" : "Release";
}

export function release(payload: Json): Summary {
  const item = valueAt(payload, "release");
  const action = textAt(payload, "action");
  const [kind, tag, name] = [releaseKind(item), textAt(item, "tag_name"), textAt(item, "name")];
  const isOut = action === "published" || action === "released" || action === "prereleased";
  const title = headline([kind, tag, isOut ? "published" : spaced(action)], name === tag ? undefined : name);
  if (action === "deleted" || action === "unpublished") return { title, colour: "danger" };
  const shade = kind === "Release" ? "success" : "warning";
  return {
    title,
    text: excerpt(textAt(item, "body")),
    link: textAt(item, "html_url"),
    colour: isOut ? shade : "neutral",
    fields: fieldsOf({ Assets: namesAt(item, "assets", "name") }),
  };
}
