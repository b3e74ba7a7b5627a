import type { Static } from "typebox/type";
import {
  choice,
  exactlyOneOf,
  flag,
  HINT,
  httpUrl,
  list,
  needs,
  object,
  optional,
  secretRef,
  text,
} from "../fields.js";

const eventName = text("An event name.", 64, {
  pattern: "^([a-z0-9_]+|\\*)$",
  [HINT]:
    'write an event name such as pull_request, or "*". Actions such as release.published belong in a Subscription',
});

export const githubBlock = object(
  "A hook of a GitHub organization or repository.",
  {
    org: optional(
      text("The organization.", 100, {
        pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$",
        [HINT]: "write the organization's login, such as acme",
      }),
    ),
    repo: optional(
      text("The repository, as `owner/name`.", 200, {
        pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*/[A-Za-z0-9._-]*[A-Za-z0-9_-][A-Za-z0-9._-]*$",
        [HINT]: "write owner/name, such as acme/widgets",
      }),
    ),
    events: list('The events that GitHub sends, or `["*"]` for all.', eventName, {
      minItems: 1,
      maxItems: 128,
      default: ["push"],
    }),
    active: flag("Whether GitHub sends events.", { default: true }),
    contentType: choice("How GitHub encodes the payload.", ["json", "form"], { default: "json" }),
    insecureSSL: flag("Lets GitHub skip checking the receiver's certificate.", { default: false }),
    basicAuthRef: optional(secretRef("A Secret with `username` and `password`, which GitHub sends as basic auth.")),
    url: optional(httpUrl("Points the hook elsewhere. Hookwright then manages it and receives nothing.")),
    recoverMissed: flag("Asks GitHub to redeliver what failed to arrive.", { default: true }),
    credentialsRef: optional(
      secretRef(
        "A Secret with `token`, or `appId`, `privateKey` and optionally `installationId`; `baseUrl` for Enterprise. Without it Hookwright only receives.",
      ),
    ),
  },
  { rules: [exactlyOneOf("org", "repo"), needs("url", "credentialsRef")] },
);

export type GithubBlock = Static<typeof githubBlock>;
