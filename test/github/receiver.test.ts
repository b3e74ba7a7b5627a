import { once } from "node:events";
import { createServer } from "node:http";
import { createNodeMiddleware, Webhooks } from "@octokit/webhooks";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { githubReceiver as receiver } from "../../src/providers/github/receiver.js";
import { githubExamples } from "../support/github-examples.js";

const inbox = receiver.open({ org: "acme" });
const request = (body, headers = {}) => ({ headers, query: {}, body: Buffer.from(body) });
const summarize = (type, payload) => receiver.summarize({ type }, payload);
const sample = (type) => receiver.samples.find((candidate) => candidate.type === type).body;

describe("signatures", () => {
  const secret = "It's a Secret to Everybody";
  const signature = "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17";
  const signed = (body, value) => request(body, { "x-hub-signature-256": value });
  const sign = (event, body = "Hello, World!", id = "msg_1") =>
    receiver.sign({ id, time: 0, body: Buffer.from(body), event: { headers: {}, ...event }, secrets: [secret, "old"] })
      .headers;

  test("GitHub's test vector passes in both directions, with any of the secrets", () => {
    expect(inbox.verify(signed("Hello, World!", signature), ["newer", secret])).toBeUndefined();
    expect(sign({ type: "push" })["x-hub-signature-256"]).toBe(signature);
  });

  test.each([
    ["another body", signed("Hello, World!\n", signature), "BadSignature"],
    ["a short signature", signed("Hello, World!", signature.slice(0, -1)), "BadSignature"],
    [
      "SHA-1 alone",
      request("Hello, World!", { "x-hub-signature": sign({ type: "push" })["x-hub-signature"] }),
      "MissingSignature",
    ],
  ])("refuses %s", (_, message, reason) => {
    expect(inbox.verify(message, [secret]).reason).toBe(reason);
  });

  test("a GitHub event keeps its name, guid and hook", () => {
    const event = {
      provider: "github",
      type: "issues.opened",
      externalId: "g-1",
      headers: { "x-github-hook-id": "9" },
    };
    expect(sign(event)).toMatchObject({
      "x-github-event": "issues",
      "x-github-delivery": "g-1",
      "x-github-hook-id": "9",
    });
  });

  test("another event gets a safe name, and a guid that is the same over retries", () => {
    const event = { provider: "generic", type: "a\r\nX-Forged: 1", externalId: "theirs" };
    expect(sign(event)["x-github-event"]).toBe("unknown");
    expect(sign(event)["x-github-delivery"]).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    expect(sign(event)).toEqual(sign(event));
    expect(sign(event, "", "msg_2")["x-github-delivery"]).not.toBe(sign(event)["x-github-delivery"]);
  });

  test("the middleware of @octokit/webhooks accepts each sample", async () => {
    const webhooks = new Webhooks({ secret });
    const seen = [];
    webhooks.onAny(({ name, payload }) => seen.push(payload.action ? `${name}.${payload.action}` : name));
    const server = createServer(createNodeMiddleware(webhooks, { path: "/" }));
    onTestFinished(() => void server.close().closeAllConnections());
    await once(server.listen(0, "127.0.0.1"), "listening");
    for (const { type, body: payload } of receiver.samples) {
      const body = JSON.stringify(payload);
      const headers = { "content-type": "application/json", ...sign({ provider: "github", type }, body) };
      await fetch(`http://127.0.0.1:${server.address().port}/`, { method: "POST", headers, body });
    }
    expect(seen).toEqual(receiver.samples.map(({ type }) => type));
  });
});

test.each([
  ["release", { action: "published" }, "release.published"],
  ["push", null, "push"],
  ["issues", { action: { not: "text" } }, "issues"],
  ["a.b c", { action: "x y" }, "unknown"],
  [undefined, [], "unknown"],
])("the event %j with the payload %j has the type %s", (name, payload, type) => {
  const message = request("", { "x-github-event": name, "x-github-delivery": "g-1" });
  expect(inbox.identify(message, () => payload)).toEqual({ type, externalId: "g-1" });
});

test.each([
  ["payload=%7B%22a%22%3A%22b+%C3%A9%22%7D", '{"a":"b é"}'],
  ['{"a":"x&payload=1"}', '{"a":"x&payload=1"}'],
  ["other=1", undefined],
])("the form %s holds %s", (body, json) => {
  expect(receiver.unwrap(request(body, { "content-type": "application/x-www-form-urlencoded" }))).toBe(json);
});

describe("summaries", () => {
  const push = sample("push");
  const pull = sample("pull_request.opened");
  const pullWith = (action, more) => ({ ...pull, action, pull_request: { ...pull.pull_request, ...more } });
  const comment = sample("issue_comment.created");
  const subject = "Retry uploads that time out";

  test.each([
    ["push", push, "1 commit pushed to main", "info"],
    ["push", { ...push, forced: true }, "1 commit force-pushed to main", "warning"],
    ["push", { ...push, created: true, ref: "refs/heads/a/b" }, "Branch a/b created with 1 commit", "success"],
    ["push", { ...push, created: true, ref: "refs/tags/v1", commits: [] }, "Tag v1 created", "success"],
    ["push", { ...push, deleted: true, commits: [] }, "Branch main deleted", "danger"],
    ["pull_request", pull, `Pull request #42 opened: ${subject}`, "success"],
    ["pull_request", pullWith("opened", { draft: true }), `Draft pull request #42 opened: ${subject}`, "neutral"],
    ["pull_request", pullWith("closed", { state: "closed" }), `Pull request #42 closed: ${subject}`, "danger"],
    ["pull_request", sample("pull_request.closed"), `Pull request #42 merged: ${subject}`, "merged"],
    [
      "pull_request",
      { ...pullWith("labeled", { merged: true }), label: { name: "bug" } },
      `Pull request #42 labeled (bug): ${subject}`,
      "merged",
    ],
    [
      "pull_request_review",
      sample("pull_request_review.submitted"),
      `Pull request #42 approved: ${subject}`,
      "success",
    ],
    ["issues", sample("issues.opened"), "Issue #41 opened: Large uploads time out", "success"],
    ["issue_comment", comment, "Comment on issue #41: Large uploads time out", "info"],
    ["issue_comment", { ...comment, issue: { number: 42, pull_request: {} } }, "Comment on pull request #42", "info"],
    ["release", sample("release.published"), "Release v1.4.0 published: Widgets 1.4", "success"],
    ["workflow_run", sample("workflow_run.completed"), "Workflow CI #318 failed on main", "danger"],
    ["check_run", sample("check_run.completed"), "Check lint passed on main", "success"],
    ["check_suite", { check_suite: { app: { name: "CI" }, status: "queued" } }, "Check suite of CI is queued", "info"],
    [
      "deployment_status",
      { deployment: { environment: "production" }, deployment_status: { state: "failure" } },
      "Deployment to production failed",
      "danger",
    ],
    ["milestone", { action: "closed", milestone: { number: 3, title: "1.4" } }, "Milestone #3 closed: 1.4", "neutral"],
  ])("%s, case %#", (type, payload, title, colour) => {
    expect(summarize(type, payload)).toMatchObject({ title, colour });
  });

  test("a push shows its newest commits, who pushed, and where", () => {
    const commits = Array.from({ length: 7 }, (_, n) => ({ id: `${n}`.repeat(40), message: `Change ${n}\n\nWhy.` }));
    const { text, author, context, link } = summarize("push", { ...push, commits });
    expect(text.split("\n").slice(-2)).toEqual(["6666666 Change 6", "and 2 earlier commits"]);
    expect([author.name, context, link]).toEqual(["example-user", "acme/widgets", push.compare]);
  });

  test("leaves out what GitHub hides, and what was taken back", () => {
    expect(summarize("pull_request", pullWith("opened", { body: "<!-- Describe it -->\r\nDone." })).text).toBe("Done.");
    expect(summarize("issue_comment", { ...comment, action: "deleted" }).text).toBeUndefined();
  });

  const expectWords = (summary) => {
    expect(summary.title).toMatch(/^\S/);
    expect(JSON.stringify([summary.title, summary.fields])).not.toMatch(/undefined|\[object |NaN/);
  };

  test("every example payload of @octokit/webhooks-examples gets words", () => {
    const summaries = githubExamples.flatMap((event) =>
      event.examples.map((payload) => summarize(event.name, payload)),
    );
    expect(summaries).toHaveLength(329);
    for (const summary of summaries) expectWords(summary);
  });

  test("so does a payload with anything at all in any place", () => {
    const graft = (value, [step, ...rest], scion) => {
      const keys = value && typeof value === "object" ? Object.keys(value) : [];
      if (step === undefined || keys.length === 0) return scion;
      const key = keys[step % keys.length];
      return Object.assign(structuredClone(value), { [key]: graft(value[key], rest, scion) });
    };
    const names = fc.constantFrom(...githubExamples.map(({ name }) => name), "constructor");
    const scions = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.bigInt());
    const path = fc.array(fc.nat(), { maxLength: 3 });
    fc.assert(
      fc.property(fc.constantFrom(...receiver.samples), names, path, scions, ({ type, body }, name, steps, scion) => {
        for (const as of [type, name]) expectWords(summarize(as, graft(body, steps, scion)));
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});

test("every real payload gets its action, whether or not it has to be parsed for it", () => {
  const nested = {
    name: "issues",
    examples: [{ changes: { action: "no" }, action: "edited" }, { changes: { action: "no" } }],
  };
  for (const { name, examples: payloads } of [...githubExamples, nested]) {
    for (const payload of payloads) {
      for (const text of [JSON.stringify(payload), JSON.stringify(payload, null, 2)]) {
        const { type } = inbox.identify(request(text, { "x-github-event": name }), () => payload);
        expect(type).toBe(payload.action ? `${name}.${payload.action}` : name);
      }
    }
  }
});
