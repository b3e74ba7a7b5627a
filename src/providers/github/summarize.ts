import type { ReceivedEvent } from "../../core/event.js";
import { type Json, textAt } from "../../core/json.js";
import type { Summary } from "../summary.js";
import { eventName } from "./event-type.js";
import { checkRun, checkSuite, commitStatus, deploymentStatus, workflowJob, workflowRun } from "./summaries/checks.js";
import { push, refCreated, refDeleted, release } from "./summaries/code.js";
import { comment, issue, pullRequest, review } from "./summaries/conversations.js";
import { anyEvent, ping } from "./summaries/other.js";

const SUMMARIES = new Map<string, (payload: Json) => Summary>([
  ["push", push],
  ["create", refCreated],
  ["delete", refDeleted],
  ["release", release],
  ["pull_request", pullRequest],
  ["pull_request_review", review],
  ["issues", issue],
  ["issue_comment", comment],
  ["pull_request_review_comment", comment],
  ["commit_comment", comment],
  ["discussion_comment", comment],
  ["workflow_run", workflowRun],
  ["workflow_job", workflowJob],
  ["check_run", checkRun],
  ["check_suite", checkSuite],
  ["status", commitStatus],
  ["deployment_status", deploymentStatus],
  ["ping", ping],
]);

export function summarize(event: ReceivedEvent, payload: Json): Summary {
  const name = eventName(event.type);
  const summary = SUMMARIES.get(name)?.(payload) ?? anyEvent(name, payload);
  return {
    ...summary,
    link: summary.link ?? textAt(payload, "repository.html_url"),
    author: senderOf(payload),
    context: textAt(payload, "repository.full_name") ?? textAt(payload, "organization.login"),
  };
}

function senderOf(payload: Json): Summary["author"] {
  const name = textAt(payload, "sender.login") ?? textAt(payload, "pusher.name");
  if (name === undefined) return undefined;
  return { name, link: textAt(payload, "sender.html_url"), iconUrl: textAt(payload, "sender.avatar_url") };
}
