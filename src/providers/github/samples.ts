import type { JsonObject } from "../../core/json.js";
import type { Sample } from "../receiver.js";

const HOME = "https://github.example/acme/widgets";
const BEFORE = "3b1f0c9d5e7a42868f0d1c2b3a495867d0e1f2a3";
const AFTER = "9c4e2a7b1d8f43a6b5c0e9d8f7a6b5c4d3e2f1a0";

const sender = { id: 1001, login: "example-user", type: "User", html_url: "https://github.example/example-user" };
const organization = { id: 2001, login: "acme" };
const repository = {
  id: 3001,
  name: "widgets",
  full_name: "acme/widgets",
  private: false,
  owner: organization,
  html_url: HOME,
  default_branch: "main",
};

const commit = {
  id: AFTER,
  message: "Retry uploads that time out",
  url: `${HOME}/commit/${AFTER}`,
  distinct: true,
  author: { name: "Example User", email: "user@example.com", username: sender.login },
  added: [],
  removed: [],
  modified: ["src/upload.ts"],
};

const pullRequest = {
  number: 42,
  title: "Retry uploads that time out",
  body: "An upload that times out is tried up to three times.",
  state: "open",
  draft: false,
  merged: false,
  html_url: `${HOME}/pull/42`,
  user: sender,
  labels: [{ name: "bug" }],
  head: { ref: "retry-uploads", sha: AFTER },
  base: { ref: "main", sha: BEFORE },
  additions: 48,
  deletions: 7,
  changed_files: 3,
};

const issue = {
  number: 41,
  title: "Large uploads time out",
  body: "Uploads over 2 GB fail after a minute.",
  state: "open",
  html_url: `${HOME}/issues/41`,
  user: sender,
  labels: [{ name: "bug" }],
};

function sample(type: string, body: JsonObject): Sample {
  const action = type.split(".")[1];
  return { type, body: { ...(action && { action }), ...body, repository, organization, sender } };
}

export const samples: readonly Sample[] = [
  sample("push", {
    ref: "refs/heads/main",
    before: BEFORE,
    after: AFTER,
    created: false,
    deleted: false,
    forced: false,
    compare: `${HOME}/compare/${BEFORE.slice(0, 12)}...${AFTER.slice(0, 12)}`,
    commits: [commit],
    head_commit: commit,
    pusher: { name: sender.login, email: commit.author.email },
  }),
  sample("release.published", {
    release: {
      id: 4001,
      tag_name: "v1.4.0",
      name: "Widgets 1.4",
      body: "Uploads that time out are tried again.",
      draft: false,
      prerelease: false,
      html_url: `${HOME}/releases/tag/v1.4.0`,
      author: sender,
      assets: [],
    },
  }),
  sample("pull_request.opened", { number: 42, pull_request: pullRequest }),
  sample("pull_request.closed", {
    number: 42,
    pull_request: { ...pullRequest, state: "closed", merged: true, merged_by: sender },
  }),
  sample("pull_request_review.submitted", {
    pull_request: pullRequest,
    review: { state: "approved", body: "Works with a 5 GB file.", html_url: `${HOME}/pull/42#review-1`, user: sender },
  }),
  sample("issues.opened", { issue }),
  sample("issue_comment.created", {
    issue,
    comment: { body: "It also happens at 1 GB on a slow line.", html_url: `${HOME}/issues/41#comment-1`, user: sender },
  }),
  sample("workflow_run.completed", {
    workflow_run: {
      name: "CI",
      display_title: commit.message,
      run_number: 318,
      run_attempt: 1,
      event: "push",
      status: "completed",
      conclusion: "failure",
      head_branch: "main",
      head_sha: AFTER,
      html_url: `${HOME}/actions/runs/5001`,
    },
  }),
  sample("check_run.completed", {
    check_run: {
      name: "lint",
      status: "completed",
      conclusion: "success",
      head_sha: AFTER,
      html_url: `${HOME}/runs/6001`,
      output: { title: "No findings", summary: "Checked 112 files." },
      check_suite: { head_branch: "main" },
    },
  }),
  sample("ping", { zen: "A sample, sent by Hookwright.", hook_id: 7001, hook: { id: 7001, events: ["push"] } }),
];
