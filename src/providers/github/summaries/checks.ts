import { type Json, listAt, textAt, valueAt } from "../../../core/json.js";
import type { Colour, Summary } from "../../summary.js";
import { excerpt, fieldsOf, firstLine, headline, joined, numberOf, shortSha, spaced } from "../../wording.js";

const OUTCOMES = new Map<string | undefined, [string, Colour]>([
  ["success", ["passed", "success"]],
  ["failure", ["failed", "danger"]],
  ["error", ["failed", "danger"]],
  ["startup_failure", ["failed to start", "danger"]],
  ["timed_out", ["timed out", "danger"]],
  ["action_required", ["needs action", "warning"]],
  ["cancelled", ["was cancelled", "neutral"]],
  ["skipped", ["was skipped", "neutral"]],
  ["neutral", ["finished", "neutral"]],
  ["in_progress", ["is running", "info"]],
  ["queued", ["is queued", "info"]],
  ["pending", ["is pending", "info"]],
  ["waiting", ["is waiting", "warning"]],
]);

/** `Workflow CI #12 failed on main`, for anything that runs on a commit. */
function run(item: Json | undefined, name: (string | undefined)[], branch: string | undefined): Summary {
  const state = textAt(item, "conclusion") ?? textAt(item, "status") ?? textAt(item, "state");
  const [words, colour] = OUTCOMES.get(state) ?? [spaced(state), "neutral"];
  return {
    title: headline([...name, words, branch && `on ${branch}`]),
    link: textAt(item, "html_url"),
    colour,
    fields: fieldsOf({
      Commit: shortSha(textAt(item, "head_sha") ?? textAt(item, "sha")),
      Trigger: spaced(textAt(item, "event")),
      Attempt: valueAt(item, "run_attempt") !== 1 && textAt(item, "run_attempt"),
    }),
  };
}

export function workflowRun(payload: Json): Summary {
  const item = valueAt(payload, "workflow_run");
  const name = textAt(item, "name") ?? textAt(payload, "workflow.name");
  return {
    ...run(item, ["Workflow", name, numberOf(item, "run_number")], textAt(item, "head_branch")),
    text: firstLine(textAt(item, "display_title") ?? textAt(item, "head_commit.message")),
  };
}

export function workflowJob(payload: Json): Summary {
  const item = valueAt(payload, "workflow_job");
  const name = joined(" / ", textAt(item, "workflow_name"), textAt(item, "name"));
  const failed = listAt(item, "steps").find((step) => textAt(step, "conclusion") === "failure");
  const step = firstLine(textAt(failed, "name"));
  return { ...run(item, ["Job", name], textAt(item, "head_branch")), text: step && `Failed step: ${step}` };
}

export function checkRun(payload: Json): Summary {
  const item = valueAt(payload, "check_run");
  return {
    ...run(item, ["Check", textAt(item, "name")], textAt(item, "check_suite.head_branch")),
    text: excerpt(joined("\n", textAt(item, "output.title"), textAt(item, "output.summary"))),
  };
}

export function checkSuite(payload: Json): Summary {
  const item = valueAt(payload, "check_suite");
  const [app, home, sha] = [textAt(item, "app.name"), textAt(payload, "repository.html_url"), textAt(item, "head_sha")];
  return {
    ...run(item, ["Check suite", app && `of ${app}`], textAt(item, "head_branch")),
    text: firstLine(textAt(item, "head_commit.message")),
    // A suite has no page of its own.
    link: home && sha && `${home}/commit/${sha}/checks`,
  };
}

export function commitStatus(payload: Json): Summary {
  return {
    ...run(payload, ["Check", textAt(payload, "context")], textAt(listAt(payload, "branches")[0], "name")),
    text: excerpt(textAt(payload, "description")),
    link: textAt(payload, "target_url") ?? textAt(payload, "commit.html_url"),
  };
}

export function deploymentStatus(payload: Json): Summary {
  const [deployment, item] = [valueAt(payload, "deployment"), valueAt(payload, "deployment_status")];
  const environment = textAt(deployment, "environment");
  const state = { state: textAt(item, "state") ?? null, sha: textAt(deployment, "sha") ?? null };
  return {
    ...run(state, ["Deployment", environment && `to ${environment}`], undefined),
    text: excerpt(textAt(item, "description")),
    link: textAt(item, "log_url") ?? textAt(item, "target_url"),
  };
}
