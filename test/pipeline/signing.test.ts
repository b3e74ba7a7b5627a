import { createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { createNodeMiddleware, Webhooks } from "@octokit/webhooks";
import { Webhook } from "standardwebhooks";
import { describe, expect, it, onTestFinished } from "vitest";
import { githubExamples } from "../support/github-examples.js";
import { startHookwright } from "../support/hookwright.js";
import { secret, subscription, webhook } from "../support/manifests.js";
import { post } from "../support/post.js";
import { startReceiver } from "../support/receiver.js";
import { HOUR, TestClock } from "../support/test-clock.js";
import { whsec } from "./events.js";

const ref = (key: string) => ({ name: "keys", key });

function forward(name: string, source: string, url: string, signing: object) {
  return subscription(name, { sources: [{ webhook: source }], destination: { http: { url, signing } } });
}

function asGithub(key: string, name: string, guid: string, body: string) {
  const signature = `sha256=${createHmac("sha256", key).update(body).digest("hex")}`;
  return { "x-github-event": name, "x-github-delivery": guid, "x-hub-signature-256": signature };
}

describe("signing", () => {
  it("passes every GitHub example on byte for byte, for standardwebhooks and for Octokit's middleware", async () => {
    const keys = { in: "inbound-secret", standard: whsec("standard"), github: "outbound-secret" };
    const receiver = await startReceiver();
    const octokit = new Webhooks({ secret: keys.github });
    const handled = new Map();
    octokit.onAny(({ id, name, payload }) => void handled.set(id, { name, payload }));
    const app = createServer(createNodeMiddleware(octokit, { path: "/" }));
    await once(app.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void app.close().closeAllConnections());
    const server = await startHookwright({
      manifests: [
        secret("keys", keys),
        webhook("acme", { github: { org: "acme" }, secretRef: ref("in") }),
        forward("standard", "acme", receiver.url, { secretRef: ref("standard") }),
        forward("github", "acme", `http://127.0.0.1:${app.address().port}/`, {
          style: "github",
          secretRef: ref("github"),
        }),
      ],
    });

    // Indented, so that a body which was parsed and written again would differ.
    const events = githubExamples.flatMap(({ name, examples }) =>
      examples.map((payload, index) => ({ name, guid: `${name}-${index}`, body: JSON.stringify(payload, null, 1) })),
    );
    const statuses = await Promise.all(
      events.map(async ({ name, guid, body }) => {
        return (await post(server.hookUrl("acme"), body, asGithub(keys.in, name, guid, body))).status;
      }),
    );
    expect(statuses).toEqual(Array(329).fill(202));

    const expected = events.filter(({ name }) => name !== "ping");
    expect(expected).toHaveLength(325);
    const requests = await receiver.received(325);
    expect(requests.map(({ body }) => body.toString()).sort()).toEqual(expected.map(({ body }) => body).sort());
    for (const { body, headers } of requests) new Webhook(keys.standard).verify(body, headers);
    expect(new Set(requests.map(({ headers }) => headers["webhook-id"])).size).toBe(325);

    await expect.poll(() => handled.size).toBe(325);
    for (const { name, guid, body } of expected) expect(handled.get(guid)).toEqual({ name, payload: JSON.parse(body) });
  });

  it("meets the test vectors of GitHub and Zammad, coming in and going out", async () => {
    const keys = { github: "It's a Secret to Everybody", zammad: "s3cret", huggingface: "plain+token/1" };
    const receiver = await startReceiver();
    const server = await startHookwright({
      manifests: [
        secret("keys", keys),
        ...Object.keys(keys).flatMap((style) => [
          webhook(style, { [style]: style === "github" ? { org: "acme" } : {}, secretRef: ref(style) }),
          forward(style, style, `${receiver.url}/${style}`, { style, secretRef: ref(style) }),
        ]),
      ],
    });
    const vectors = {
      github: [
        "Hello, World!",
        {
          "x-hub-signature-256": "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17",
          "x-github-event": "push",
          "x-github-delivery": "5b0f6c1e-0000-4000-8000-000000000001",
        },
      ],
      zammad: [
        '{"ticket":{"id":1,"title":"café \\u003cb\\u003e"},"article":{}}',
        {
          "x-hub-signature": "sha1=684ff933b5ae4ae72164760134cc73a9eca26115",
          "x-zammad-trigger": Buffer.from("Störung 緊急").toString("latin1"),
        },
      ],
      huggingface: ['{"event":{"action":"create","scope":"repo"}}', { "x-webhook-secret": keys.huggingface }],
    };
    for (const [index, [style, [body, headers]]] of Object.entries(vectors).entries()) {
      expect((await post(server.hookUrl(style), body, headers)).status).toBe(202);
      const request = (await receiver.received(index + 1))[index];
      expect(request).toMatchObject({ path: `/${style}`, headers, body: Buffer.from(body) });
    }
  });

  it("uses both keys for 24 hours after a rotation, across a restart", async () => {
    const [older, newer] = [whsec("older"), whsec("newer")];
    const clock = new TestClock();
    const receiver = await startReceiver();
    const manifestsWith = (out: string) => [
      secret("keys", { out }),
      webhook("in", { generic: { verify: "none" } }),
      forward("out", "in", receiver.url, { secretRef: ref("out") }),
    ];
    const server = await startHookwright({ manifests: manifestsWith(older), clock });
    await server.ready("Subscription", "out");
    // The library's `verify` would refuse a timestamp from the clock that was moved, so its `sign` is compared.
    async function keysInUse() {
      const count = receiver.requests.length;
      await post(server.hookUrl("in"), {});
      const { headers, body } = (await receiver.received(count + 1))[count];
      const time = new Date(Number(headers["webhook-timestamp"]) * 1000);
      const signedWith = (signature) =>
        [older, newer].find((key) => new Webhook(key).sign(headers["webhook-id"], time, body) === signature);
      return headers["webhook-signature"].split(" ").map(signedWith);
    }

    expect(await keysInUse()).toEqual([older]);
    server.apply(manifestsWith(newer));
    await expect.poll(keysInUse).toEqual([newer, older]);
    // A pass that was asked for after the rotation has recorded it.
    const [keys, source, out] = manifestsWith(newer);
    await server.update("Subscription", "out", [keys, source, { ...out, spec: { ...out.spec, concurrency: 2 } }]);
    clock.advance(23.9 * HOUR);
    await server.restart();
    expect(await keysInUse()).toEqual([newer, older]);
    clock.advance(0.2 * HOUR);
    expect(await keysInUse()).toEqual([newer]);
  });
});
