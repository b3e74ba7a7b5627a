import { expect, test } from "vitest";
import { zammadReceiver } from "../../src/providers/zammad/receiver.js";
import { postToLoopback } from "../simulators/json-service.js";
import { startZammad } from "../simulators/zammad.js";
import { startHookwright } from "../support/hookwright.js";
import { secret, subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";

const TRIGGER = "Neue Tickets für Zürich 🎫";
const ticket = { id: 1, title: "Tea & <biscuits>" };

async function start(block: object = {}, forwarding: object = {}) {
  const [zammad, receiver] = [await startZammad(), await startReceiver()];
  const triggers = [{ name: TRIGGER, condition: { "ticket.action": { operator: "is", value: "create" } } }];
  const secretRef = { name: "zammad", key: "signing" };
  const server = await startHookwright({
    manifests: [
      secret("zammad", { ...zammad.credentials, signing: "s3cret" }),
      webhook("tickets", { zammad: { credentialsRef: { name: "zammad" }, triggers, ...block }, secretRef }),
      subscription("all", {
        sources: [{ webhook: "tickets" }],
        payload: { template: { type: "$(event.type)", trigger: "$(event.trigger)", body: "$(body)" } },
        destination: { http: { url: receiver.url, signing: { style: "zammad", secretRef } } },
        ...forwarding,
      }),
    ],
  });
  await Promise.all([server.ready("Webhook", "tickets"), server.ready("Subscription", "all")]);
  const arrived = async (count: number) =>
    (await receiver.received(count)).map(({ body }) => JSON.parse(body.toString()));
  return { zammad, receiver, server, arrived };
}

test("an event has its type and its trigger's name, and a retry with another body is a duplicate", async () => {
  const { zammad, receiver, arrived } = await start({}, { orderBy: "event.source" });
  expect(await zammad.fire(TRIGGER, { ticket, article: {} }, "job-1")).toBe(202);
  expect(await zammad.fire(TRIGGER, { ticket: { ...ticket, title: "Edited" }, article: {} }, "job-1")).toBe(200);
  expect(await zammad.fire(TRIGGER, { ticket, article: { id: 2 } })).toBe(202);
  expect(await arrived(2)).toMatchObject([
    { type: "ticket", trigger: TRIGGER, body: { ticket } },
    { type: "ticket.article", trigger: TRIGGER },
  ]);
  expect(Buffer.from(receiver.requests[0].headers["x-zammad-trigger"], "latin1").toString()).toBe(TRIGGER);
});

test("a known signature verifies, and is what the zammad style sends", async () => {
  const { server, receiver } = await start({}, { payload: undefined });
  const body = String.raw`{"ticket":{"id":1,"title":"café \u003cb\u003e"},"article":{}}`;
  const signature = "sha1=684ff933b5ae4ae72164760134cc73a9eca26115";
  const post = (text: string, headers: Record<string, string>) =>
    postToLoopback(server.hookUrl("tickets"), headers, text);
  expect(await post(JSON.stringify(JSON.parse(body)), { "x-hub-signature": signature })).toBe(401);
  expect(await post(body, { authorization: "Bearer s3cret" })).toBe(401);
  expect(await post(body, { "x-hub-signature": signature })).toBe(202);
  expect((await receiver.received(1))[0].headers).toMatchObject({
    "x-hub-signature": signature,
    "user-agent": "Zammad User Agent",
    "x-zammad-delivery": expect.stringMatching(/^msg_/),
  });
});

test("a custom payload need not hold a ticket", async () => {
  const { zammad, arrived } = await start({ customPayload: { headline: "#{ticket.title}" } });
  expect(await zammad.fire(TRIGGER, { ticket })).toBe(202);
  expect(await arrived(1)).toEqual([{ type: "ticket", trigger: TRIGGER, body: { headline: ticket.title } }]);
});

test("an empty payload, which Zammad does not sign, arrives from Zammad and from nobody else", async () => {
  const { zammad, server, arrived } = await start({ customPayload: {} });
  expect(await postToLoopback(server.hookUrl("tickets"), { "x-zammad-trigger": "Forged" }, "")).toBe(401);
  expect(await zammad.fire(TRIGGER, { ticket })).toBe(202);
  expect(await arrived(1)).toMatchObject([{ type: "ticket", trigger: TRIGGER }]);
});

test("an article's HTML becomes plain text, however it is nested", () => {
  const textOf = (body: string) => {
    const payload = { ticket, article: { body, content_type: "text/html" } };
    return zammadReceiver.summarize({ type: "ticket.article", body: Buffer.from("{}") }, payload).text;
  };
  const html =
    '<style>p{}</style><h1>Hi</h1><div>1 &lt; 2 &amp; <a href="https://example.com">more</a></div><img src="x"><script>run()</script>';
  expect(textOf(html)).toBe("Hi\n\n1 < 2 & more");
  expect(textOf(`start${"<div>".repeat(50_000)}`)).toMatch(/^start/);
});
