import type { JsonObject } from "../../core/json.js";
import type { Sample } from "../receiver.js";

const web = "https://huggingface.co/acme/sentiment";
const sha = "5d41402abc4b2a76b9719d911017c592a7f3c0de";
const author = { id: "65f0000000000000000000a1" };

const repo = {
  type: "model",
  name: "acme/sentiment",
  id: "65f0000000000000000000b2",
  private: false,
  url: { web, api: "https://huggingface.co/api/models/acme/sentiment" },
  owner: { id: "65f0000000000000000000c3" },
};

const discussion = {
  id: "65f0000000000000000000d4",
  num: 7,
  title: "Add evaluation results",
  status: "open",
  isPullRequest: true,
  author,
  changes: { base: "refs/heads/main" },
  url: { web: `${web}/discussions/7`, api: `${repo.url.api}/discussions/7` },
};

function comment(id: string, content: string): JsonObject {
  return { id, author, content, hidden: false, url: { web: `${discussion.url.web}#${id}` } };
}

function sample(scope: string, action: string, members: JsonObject = {}): Sample {
  const body = {
    event: { action, scope },
    repo: scope.startsWith("repo") ? { ...repo, headSha: sha } : repo,
    ...members,
    webhook: { id: "65f0000000000000000000e5", version: 3 },
  };
  return { type: `${scope}.${action}`, body };
}

export const samples: readonly Sample[] = [
  sample("repo.content", "update", {
    updatedRefs: [{ ref: "refs/heads/main", oldSha: "0cc175b9c0f1b6a831c399e269772661d4b7e1aa", newSha: sha }],
  }),
  sample("repo", "create"),
  sample("repo.config", "update", { updatedConfig: { private: false } }),
  sample("discussion", "create", {
    discussion,
    comment: comment("65f0000000000000000000f6", "Adds accuracy on the held-out set to the model card."),
  }),
  sample("discussion.comment", "create", {
    discussion,
    comment: comment("65f0000000000000000000f7", "Could you add the F1 score too?"),
  }),
];
