import { createHmac } from "node:crypto";
import { createTransport } from "nodemailer";
import { beforeAll, expect, test } from "vitest";
import { startHookwright } from "../support/hookwright.js";
import { freePort } from "../support/http-server.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";

const PRESETS = ["discord", "slack", "mattermost", "rocketchat", "teams"];
const SECRET = "shared-with-every-source";

let server;
let receiver;
let smtpPort: number;

beforeAll(async () => {
  receiver = await startReceiver();
  smtpPort = await freePort();
  const secretRef = { name: "shared", key: "secret" };
  const sources = [{ selector: {} }, { captureToken: "bin" }];
  server = await startHookwright({
    flags: ["--smtp-port", String(smtpPort), "--email-domain", "mail.test"],
    manifests: [
      secret("shared", { secret: SECRET }),
      webhook("desk", { zammad: {}, secretRef }),
      webhook("hub", { huggingface: {}, secretRef }),
      webhook("code", { github: { org: "acme" }, secretRef }),
      webhook("jobs", { generic: { verify: "none" } }),
      captureToken("bin", { alias: "bin" }),
      ...PRESETS.map((preset) =>
        subscription(preset, {
          sources,
          payload: { preset },
          destination: { http: { url: `${receiver.url}/${preset}` } },
        }),
      ),
    ],
  });
  await server.ready("CaptureToken", "bin");
});

const hmac = (algorithm: string, body: string) =>
  `${algorithm}=${createHmac(algorithm, SECRET).update(body).digest("hex")}`;

function send(source: string, payload: object, headers = {}) {
  const body = JSON.stringify(payload);
  const proofs = {
    "x-hub-signature": hmac("sha1", body),
    "x-hub-signature-256": hmac("sha256", body),
    "x-webhook-secret": SECRET,
  };
  return fetch(server.hookUrl(source), {
    method: "POST",
    body,
    headers: { "content-type": "application/json", ...proofs, ...headers },
  });
}

const repo = { type: "model", name: "acme/tagger", url: { web: "https://hub.example/acme/tagger" } };
const discussion = {
  num: 4,
  title: "Tokenizer drops accents",
  status: "open",
  url: { web: `${repo.url.web}/discussions/4` },
};
const fromHub =
  (scope: string, action: string, rest = {}) =>
  () =>
    send("hub", { event: { scope, action }, repo, ...rest });

const ticket = {
  ticket: { number: "31004", title: "Printer jams", state: { name: "open" }, priority: { name: "2 normal" } },
  article: {
    from: "Ada Example",
    content_type: "text/html",
    body: '<style>p { color: red }</style><div>It jams on <b>every</b> page &amp; beeps.<br><a href="https://example.net">Call me</a></div>',
  },
};

const mail = {
  from: "ada@example.com",
  to: "bin@mail.test",
  subject: "Backup done",
  html: "<p>All <b>12</b> disks</p>",
};

test.each([
  [
    "a Zammad ticket in HTML",
    () => send("desk", ticket),
    ["Ticket #31004: Printer jams", "It jams on every page & beeps.", "Call me", "Ada Example", "2 normal"],
  ],
  ["Hugging Face repo", fromHub("repo", "create"), ["Model acme/tagger created", repo.url.web]],
  [
    "Hugging Face repo.content",
    fromHub("repo.content", "update", { updatedRefs: [{ ref: "refs/tags/v1", newSha: "abcdef0123" }] }),
    ["New content in model acme/tagger", "Tag v1 created at abcdef0"],
  ],
  [
    "Hugging Face repo.config",
    fromHub("repo.config", "update", { updatedConfig: { private: true } }),
    ["Settings of model acme/tagger changed", "It is now private."],
  ],
  [
    "Hugging Face discussion",
    fromHub("discussion", "create", { discussion }),
    ["Discussion #4 opened: Tokenizer drops accents", discussion.url.web],
  ],
  [
    "Hugging Face discussion.comment",
    fromHub("discussion.comment", "create", { discussion, comment: { content: "Me too" } }),
    ["New comment on discussion #4", "Me too"],
  ],
  [
    "a GitHub issue",
    () => send("code", { action: "opened", issue: { number: 7, title: "Crash" } }, { "x-github-event": "issues" }),
    ["Issue #7 opened: Crash"],
  ],
  [
    "a generic event",
    () => send("jobs", { type: "job.failed", message: "Out of memory" }),
    ["job.failed", "Out of memory"],
  ],
  [
    "a captured request",
    () => fetch(`${server.publicUrl}/bin`, { method: "POST", body: "Door open" }),
    ["POST request captured", "Door open", "9 bytes"],
  ],
  [
    "an email in HTML alone",
    () => createTransport({ host: "127.0.0.1", port: smtpPort, ignoreTLS: true }).sendMail(mail),
    ["Email: Backup done", "All 12 disks", "ada@example.com"],
  ],
])("%s is readable in every preset", async (_, cause, phrases) => {
  receiver.requests.length = 0;
  await cause();
  const requests = await receiver.received(PRESETS.length);
  expect(new Set(requests.map(({ path }) => path.slice(1)))).toEqual(new Set(PRESETS));
  for (const { path, headers, body } of requests) {
    expect(headers["content-type"]).toBe("application/json");
    for (const phrase of phrases) expect(body.toString(), path).toContain(phrase);
    expect(body.toString(), path).not.toMatch(/<|color: red|undefined/);
  }
});
