import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { runCli, startHookwright } from "../support/hookwright.js";
import { captureToken, subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";

let server;
let receiver;

beforeAll(async () => {
  receiver = await startReceiver();
  const destination = { http: { url: receiver.url } };
  const fromAcme = (name: string, spec: object) =>
    subscription(name, { sources: [{ webhook: "acme" }], destination, ...spec });
  server = await startHookwright({
    manifests: [
      webhook("acme", { github: { org: "acme" } }),
      webhook("hub", { huggingface: {} }),
      webhook("desk", { zammad: {} }),
      webhook("shop", { generic: { verify: "hmac", header: "X-Sig", encoding: "base64" } }),
      webhook("chat", { discord: { credentialsRef: { name: "absent" } } }),
      captureToken("bin"),
      fromAcme("deploy", {
        events: ["push"],
        filter: 'body.ref == "refs/heads/main"',
        payload: { template: { id: "$(body.id)", team: '$(headers[?"x-team"].orValue(query.?team.orValue("")))' } },
        orderBy: "body.ref",
      }),
      fromAcme("announce", { events: ["release"], destination: { discord: { webhook: "chat" } } }),
      subscription("orders", { sources: [{ webhook: "shop" }, { captureToken: "bin" }], destination }),
    ],
  });
  writeFileSync(join(server.dir, "push.json"), '{"ref": "refs/heads/main", "id": 12345678901234567890}');
  for (const name of ["acme", "hub", "desk", "shop"]) await server.ready("Webhook", name);
});

describe("render", () => {
  const render = (words: string, input?: string) =>
    runCli(["render", "-f", "manifests", ...words.split(" ")], { cwd: server.dir, input });

  it("shows what a match would send and why the others do not match, and sends nothing", async () => {
    const { code, stdout } = await render("acme push.json --type push -H X-Team:ops");
    expect(code).toBe(0);
    expect(stdout).toContain("push from acme matches 1 of 3 Subscriptions.");
    expect(stdout).toContain(`deploy matches, in order of the key refs/heads/main\n  POST ${receiver.url}\n`);
    expect(stdout).toContain("webhook-signature: [redacted]");
    expect(stdout).toContain('"id": 12345678901234567890,\n    "team": "ops"');
    expect(stdout).toContain("announce does not match: events lists only release");
    expect(stdout).toContain("orders does not match: sources neither names nor selects it");
    expect(receiver.requests).toEqual([]);
  });

  it("renders a built-in sample as JSON", async () => {
    const { code, stdout } = await render("acme --type release -o json --expect announce");
    const { event, subscriptions } = JSON.parse(stdout);
    expect([code, event.type]).toEqual([0, "release.published"]);
    expect(subscriptions[0]).toMatchObject({ name: "announce", matched: true, request: { body: { embeds: [{}] } } });
  });

  it("takes a CaptureToken as the source, and keeps outside text from steering the terminal", async () => {
    const { code, stdout } = await render("capturetoken/bin -", "plain \x1b[2Jtext");
    expect([code, stdout]).toEqual([0, expect.stringContaining("  plain  [2Jtext")]);
  });

  it.each([
    ["UTF-16", Buffer.from('\ufeff{"type": "Zoë"}', "utf16le"), "Zoë", /^$/],
    ["a code page", Buffer.from('{"type": "Zoë"}', "latin1"), "Zo\ufffd", /saved.json is not UTF-8/],
    ["a stray comma", '{"type": "Zoë",}', "event", /with no fields. The JSON is not valid at character 16/],
    ["a code fence", '```\n{"type": "Zoë"}\n```', "event", /with no fields. It is not JSON/],
    ["nothing", "", "event", /saved.json is empty/],
  ])("reads a file with %s, or says why not", async (_name, content, type, note) => {
    writeFileSync(join(server.dir, "saved.json"), content);
    const { stdout, stderr } = await render("shop saved.json -o json");
    expect([JSON.parse(stdout).event.type, stderr]).toEqual([type, expect.stringMatching(note)]);
  });

  it.each([
    ["acme - -t push", "{}", 2, "the filter failed: no such key: ref"],
    ["acme - -t push", '{"ref":"refs/heads/main"}', 1, "would fail: payload.template.id: no such key: id"],
    ["acme push.json -t push --expect announce", "", 2, "Expected deploy not to match."],
    ["acme push.json", "", 1, "GitHub names an event's type in a header"],
    ["acme -t nonsense", "", 1, "choose one of: "],
    ["nobody", "", 1, 'There is no source "nobody". The namespace "default" has webhook/'],
    ["chat", "", 1, "a Discord Webhook is a destination"],
  ])("%s with %j exits with %d", async (words, input, status, message) => {
    const { code, stdout, stderr } = await render(words, input);
    expect([code, stdout + stderr]).toEqual([status, expect.stringContaining(message)]);
  });
});

describe("send", () => {
  it("needs only a name, beside the data folder", async () => {
    const env = { HOOKWRIGHT_API_KEY: server.apiKey };
    const { code, stdout } = await runCli(["send", "shop", "--data-dir", server.dataDir], { env });
    expect(code).toBe(0);
    const [{ headers, body }] = await receiver.received(1);
    expect(stdout).toMatch(/^Accepted order.created as evt_/);
    expect(stdout).toContain(`Queued for orders as ${headers["webhook-id"]}.`);
    expect(JSON.parse(body).type).toBe("order.created");
  });

  it("sends a file, and the same id again as a duplicate", async () => {
    const args = "send acme push.json --type push --query team=dev --id one -o json".split(" ");
    const first = JSON.parse((await server.cli(args)).stdout);
    expect(first).toMatchObject({ type: "push", duplicate: false, deliveries: [{ subscription: "deploy" }] });
    await expect.poll(() => String(receiver.requests.at(-1)?.body)).toBe('{"id":12345678901234567890,"team":"dev"}');
    expect(JSON.parse((await server.cli(args)).stdout)).toMatchObject({ id: first.id, duplicate: true });
  });

  it.each(["hub", "desk"])("signs as the provider of %s", async (name) => {
    expect(await server.cli(["send", name])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("No Subscription"),
    });
  });

  it.each([
    ["shop absent.json", "absent.json cannot be read: there is no such file"],
    ["shop -H X-Sig:wrong", "answered 401. X-Sig is not the base64 HMAC-SHA256 of the body"],
  ])("explains %s", async (words, message) => {
    expect(await server.cli(["send", ...words.split(" ")])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });
});
