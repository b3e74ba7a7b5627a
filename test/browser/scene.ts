import { expect } from "vitest";
import { openHook, post, settled } from "../admin/fixture.js";
import { startDiscord } from "../simulators/discord/index.js";
import { startGithub } from "../simulators/github/index.js";
import { cleanUpLater } from "../support/cleanup.js";
import { eventually, startHookwright } from "../support/hookwright.js";
import { sendJson } from "../support/http-server.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { MINUTE, TestClock } from "../support/test-clock.js";
import { MAIL_FLAGS, sendMail } from "./mail.js";

const repository = { name: "widgets", full_name: "acme/widgets", private: false };

function manifestsFor(url, github, discord) {
  const from = (name) => [{ webhook: name }];
  const to = (path) => ({ http: { url: url + path } });
  return [
    secret("github", github.credentials),
    secret("discord", discord.credentials),
    webhook("acme", { github: { org: "acme", events: ["*"], credentialsRef: { name: "github" } } }),
    webhook("releases", { discord: { channelId: discord.channelId, credentialsRef: { name: "discord" } } }),
    webhook("models", { huggingface: {} }),
    openHook("shop"),
    captureToken("debug", { alias: "debug" }),
    subscription("announce", {
      sources: from("acme"),
      events: ["release.published"],
      filter: "!body.release.prerelease",
      payload: { template: { content: "$(body.repository.name) $(body.release.tag_name) is out" } },
      destination: { discord: { webhook: "releases" } },
    }),
    subscription("build", { sources: from("acme"), events: ["push", "pull_request"], destination: to("/ci/trigger") }),
    subscription("invoices", {
      sources: from("shop"),
      destination: to("/billing/orders"),
      retry: { schedule: ["10ms"] },
    }),
    subscription("warehouse", {
      sources: [...from("shop"), ...from("acme")],
      events: ["order", "release"],
      destination: to("/warehouse"),
      suspend: true,
    }),
    subscription("retrain", {
      sources: from("models"),
      destination: { http: { urlRef: { name: "training", key: "url" } } },
    }),
  ];
}

async function sendTraffic(server, github, minute) {
  const busy = Math.round(2.4 + 1.6 * Math.sin(minute / 6) + ((minute * 7) % 3) / 2);
  for (let index = 0; index < busy; index += 1)
    await github.send("acme", index % 2 ? "pull_request" : "push", {
      ...(index % 2 && { action: "opened" }),
      ref: "refs/heads/main",
      repository,
    });
  const order = { id: 1000 + minute, total: 84, currency: "EUR", items: [{ sku: "W-1", count: 2 }] };
  if (minute % 5 !== 0)
    await post(server, "shop", { type: [37, 38, 58].includes(minute) ? "order.refunded" : "order.paid", order });
  if (minute % 19 === 0)
    await github.send("acme", "release", {
      action: "published",
      release: { tag_name: `v2.${minute}.0`, prerelease: false },
      repository,
    });
}

async function fillBin(server) {
  const form = new FormData();
  form.set("caption", "Quarterly figures");
  form.set("report", new Blob(["month,total\nJanuary,120\n"], { type: "text/csv" }), "report.csv");
  await fetch(`${server.publicUrl}/debug/reports?team=sales`, { method: "POST", body: form });
  const body = '{"id":3804004623172239366,"status":"paid","items":[{"sku":"W-1","count":2}],"gift":false}';
  await fetch(`${server.publicUrl}/debug/orders`, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body,
  });
  const html = `<body style="font-family: sans-serif; padding: 16px"><h2 style="color: #0b5cad">Your invoice</h2><p>Order 1042 came to <b>84.00</b>. Thank you.</p>`;
  const attachments = [{ filename: "invoice.txt", content: "84.00" }];
  await sendMail(server, "debug", { subject: "Invoice 1042", text: "Order 1042 came to 84.00.", html, attachments });
}

/** A small made-up installation after an hour of traffic, with something wrong and something waiting. */
export async function startScene() {
  const clock = new TestClock();
  clock.advance(-59 * MINUTE);
  const [receiver, github, discord] = await Promise.all([
    startReceiver(),
    startGithub({ clock }),
    startDiscord({ clock, rateLimits: false }),
  ]);
  cleanUpLater(() => Promise.all([github.close(), discord.close()]));
  receiver.answer(({ body }, response) => {
    if (body.includes("refunded")) sendJson(response, 500, { error: "no ledger entry for this order" });
    else sendJson(response, 200, { ok: true });
  });
  const server = await startHookwright({
    manifests: manifestsFor(receiver.url, github, discord),
    flags: MAIL_FLAGS,
    clock,
  });
  await server.ready("Webhook", "acme");
  await server.ready("Subscription", "announce");

  const idle = async (name) =>
    expect(await server.json(`${server.path("Subscription", name)}/deliveries?state=pending`)).toEqual([]);
  for (let minute = 0; minute < 60; minute += 1) {
    await sendTraffic(server, github, minute);
    for (const name of ["announce", "build", "invoices"]) await eventually(() => idle(name));
    if (minute < 59) clock.advance(MINUTE);
  }
  await fetch(server.hookUrl("acme"), { method: "POST", headers: { "x-hub-signature-256": "sha256=00" }, body: "{}" });
  await fillBin(server);
  const [failed] = await settled(server, "invoices", "failed", 3);
  const [announced] = await settled(server, "announce", "succeeded", 4);
  await eventually(async () => expect((await server.status("CaptureToken", "debug")).requests).toBe(3));
  return { server, github, failed, announced };
}
