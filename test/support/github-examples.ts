import { createRequire } from "node:module";

/** Real payloads, as `{name, examples}` for each of GitHub's events. */
export const githubExamples = createRequire(import.meta.url)("@octokit/webhooks-examples");
