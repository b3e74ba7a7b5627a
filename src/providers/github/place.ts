import { Problem } from "../../core/problem.js";

/** The organization or repository that has the hooks. */
export interface Place {
  kind: "org" | "repo";
  owner: string;
  /** Below the base URL, in lower case since GitHub ignores it: `/orgs/acme`. */
  path: string;
  /** For people: `organization acme`. */
  title: string;
  permission: string;
}

const ORG = /^[a-z0-9][\w-]*$/i;
const REPO = /^[a-z0-9][\w-]*\/(?!\.\.?$)[\w.-]+$/i;

export function placeOf({ org, repo }: { org?: string; repo?: string }): Place {
  if (org !== undefined && ORG.test(org)) {
    const permission = 'an owner\'s admin:org_hook scope, or the organization permission "Webhooks" (write)';
    const owner = org.toLowerCase();
    return { kind: "org", owner, path: `/orgs/${owner}`, title: `organization ${org}`, permission };
  }
  if (repo !== undefined && REPO.test(repo)) {
    const permission = 'an admin\'s admin:repo_hook scope, or the repository permission "Webhooks" (write)';
    const name = repo.toLowerCase();
    return {
      kind: "repo",
      owner: name.replace(/\/.*/, ""),
      path: `/repos/${name}`,
      title: `repository ${repo}`,
      permission,
    };
  }
  const message =
    "Name an organization by its login, such as acme, or a repository as owner/name, such as acme/widgets.";
  throw new Problem("InvalidSpec", message, { terminal: true });
}
