import { once } from "node:events";
import { createServer } from "node:net";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { systemClock } from "../../src/core/clock.js";
import { recordBody } from "../../src/delivery/destinations/attempt-record.js";
import { httpDestination } from "../../src/delivery/destinations/http/index.js";
import { createSecretMask } from "../../src/delivery/destinations/secret-mask.js";
import { createEgress } from "../../src/delivery/egress/egress.js";
import { validateResource } from "../../src/resources/validation/validate-resource.js";
import { NamespaceReferences } from "../../src/routing/namespace-references.js";
import { freePort } from "../support/http-server.js";
import { subscription } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { makeCertificate } from "./certificate.js";
import { eventWith, whsec } from "./events.js";

const SIGNING_SECRET = whsec("Zq8signing3Xk7secret9Lw");

/** Every name but a Service's and `receiver.test` is unknown, and no DNS server is asked. */
async function resolve(host: string) {
  if (host.endsWith(".svc") || host === "receiver.test") return [{ address: "127.0.0.1", family: 4 }];
  throw Object.assign(new Error(`getaddrinfo ENOTFOUND ${host}`), { code: "ENOTFOUND" });
}

async function open(http, { secrets = {}, payload = undefined, restrictPrivate = false } = {}) {
  const spec = { sources: [{ webhook: "in" }], destination: { http }, ...(payload && { payload }) };
  const { value: resource, findings } = validateResource(subscription("out", spec, { namespace: "team" }));
  if (findings) throw new Error(findings[0].message);
  const all = { "out-subscription": { secret: SIGNING_SECRET }, ...secrets };
  const references = new NamespaceReferences(resource, { state: { readSecret: async (_, name) => all[name] } });
  const egress = createEgress({ restrictPrivate, allow: [], resolve });
  onTestFinished(() => egress.close());
  const sender = await httpDestination.open({ subscription: resource, references, clock: systemClock, egress });
  const send = (event = eventWith({ n: 1 }), signal = new AbortController().signal) =>
    sender.send({ id: "msg_1", event, replay: false, signal });
  return Object.assign(send, { identity: sender.identity });
}

const failureOf = async (http, options?) => (await (await open(http, options))()).attempt.failure;

describe("the request", () => {
  it("goes to a Service where private addresses are refused, and to no other private address", async () => {
    const { port, requests, url } = await startReceiver();
    const service = { name: "app", port, path: "/in?a=1" };
    expect(await failureOf({ service, method: "PUT" }, { restrictPrivate: true })).toBeUndefined();
    expect(requests).toMatchObject([{ method: "PUT", url: "/in?a=1", headers: { host: `app.team.svc:${port}` } }]);
    for (const target of [url, `http://app.team.svc:${port}`]) {
      const blocked = { cause: "blocked", message: expect.stringContaining("--allow-egress") };
      expect(await failureOf({ url: target }, { restrictPrivate: true })).toEqual(blocked);
    }
    expect(requests).toHaveLength(1);
  });

  it("has no body with GET, and only the id with no signing", async () => {
    const { url, requests } = await startReceiver();
    await (await open({ url, method: "GET", signing: { style: "none" } }))();
    expect(requests[0].body).toHaveLength(0);
    expect(Object.keys(requests[0].headers).sort()).toEqual([
      "connection",
      "hookwright-event",
      "hookwright-hops",
      "host",
      "user-agent",
      "webhook-id",
    ]);
  });

  it("lets an event fill a header, and never add or replace one", async () => {
    const { url, requests } = await startReceiver();
    const headers = { "X-Title": "$(body.title)", "Webhook-Signature": "$(body.title)", "Content-Type": "text/x-own" };
    const send = await open({ url, headers });
    await send(eventWith({ title: "Grüße 🎉\r\nX-Admin: yes\0" }, { type: "é\nHost: elsewhere" }));
    const got = requests[0].headers;
    expect(Buffer.from(got["x-title"], "latin1").toString()).toBe("Grüße 🎉 X-Admin: yes");
    expect([got["x-admin"], got.host, got["content-type"]]).toEqual([undefined, new URL(url).host, "text/x-own"]);
    expect(got["webhook-signature"]).toMatch(/^v1,/);

    for (const body of [{}, { title: "x".repeat(9000) }]) {
      const failure = { cause: "render", message: expect.stringContaining("destination.http.headers.X-Title") };
      expect(await send(eventWith(body))).toMatchObject({ result: "failed", attempt: { failure } });
    }
    expect(requests).toHaveLength(1);
  });

  it("holds nothing in a header that omit cut", async () => {
    const { url, requests } = await startReceiver();
    await (await open({ url, headers: { "X-All": "$(body)" } }, { payload: { omit: ["n"] } }))();
    expect(requests[0].headers["x-all"]).toBe("{}");
  });

  it.each([
    [{ url: "http://receiver.test", headers: { HOST: "$(body.host)" } }, {}, "headers that Hookwright sets"],
    [{ url: "http://receiver.test", headersRef: { name: "s" } }, { "Content-Length": "1" }, "is set by Hookwright"],
    [{ url: "http://receiver.test", headersRef: { name: "s" } }, { "X-A": "hidden\nX-B: 1" }, "more than one line"],
    [{ url: "http://receiver.test", caRef: { name: "s", key: "k" } }, { k: "hidden" }, "holds no certificate"],
    [{ url: "http://receiver.test:99999" }, {}, "destination.http.url is not a valid URL"],
    [{ urlRef: { name: "s", key: "k" } }, { k: "file:///hidden" }, 'Key "k" of Secret "s" is not a valid URL'],
    [{ urlRef: { name: "absent", key: "k" } }, {}, 'Secret "absent" was not found'],
  ])("is refused beforehand for %j", async (http, s, message) => {
    const error = await open(http, { secrets: { s } }).catch((thrown) => thrown);
    expect(error.message).toContain(message);
    expect(error.message).not.toContain("hidden");
  });

  it("trusts the CA of caRef, and only for its own names", async () => {
    const tls = makeCertificate("IP:127.0.0.1");
    const { url, port, requests } = await startReceiver({ tls });
    const caRef = { name: "ca", key: "pem" };
    const trusting = { secrets: { ca: { pem: tls.cert } } };
    expect(await failureOf({ url, caRef }, trusting)).toBeUndefined();
    expect(await failureOf({ url })).toEqual({ cause: "tls", message: expect.stringContaining("caRef") });
    expect(await failureOf({ url: `https://receiver.test:${port}`, caRef }, trusting)).toEqual({
      cause: "tls",
      message: expect.stringContaining("another host name"),
    });
    const other = { secrets: { ca: { pem: makeCertificate("IP:127.0.0.1").cert } } };
    expect((await failureOf({ url, caRef }, other)).cause).toBe("tls");
    expect(requests).toHaveLength(1);
  });
});

describe("the outcome", () => {
  it.each([
    [204, {}, { result: "succeeded" }],
    [400, {}, { result: "retry", retryAfterMs: undefined }],
    [410, {}, { result: "gone" }],
    [429, { "retry-after": "120" }, { result: "retry", retryAfterMs: 120_000 }],
    [503, { "retry-after": "99999999999" }, { result: "retry", retryAfterMs: 86_400_000 }],
    [503, { "retry-after": "Fri, 01 Jan 2100 00:00:00 GMT" }, { result: "retry", retryAfterMs: 86_400_000 }],
    [503, { "retry-after": "Thu, 01 Jan 2015 00:00:00 GMT" }, { result: "retry", retryAfterMs: undefined }],
    [503, { "retry-after": "soon" }, { result: "retry", retryAfterMs: undefined }],
    [307, { location: "/next" }, { attempt: { failure: { message: expect.stringContaining("not followed") } } }],
  ])("of %d with %j", async (statusCode, headers, expected) => {
    const receiver = await startReceiver();
    receiver.answer((_, response) => response.writeHead(statusCode, headers).end());
    const outcome = await (await open({ url: receiver.url }))();
    expect(outcome).toMatchObject(expected);
    expect([outcome.attempt.statusCode, receiver.requests.length]).toEqual([statusCode, 1]);
  });

  it("names a plain cause where no answer comes", async () => {
    const receiver = await startReceiver();
    const causeOf = async (url: string, timeout = "1m") => (await failureOf({ url, timeout })).cause;
    expect(await causeOf("http://unknown.test")).toBe("dns");
    expect(await causeOf(`http://127.0.0.1:${await freePort()}`)).toBe("refused");
    expect(await causeOf(receiver.url.replace("http", "https"))).toBe("tls");
    receiver.answer((_, response) => response.socket.resetAndDestroy());
    expect(await causeOf(receiver.url)).toBe("reset");
    expect(receiver.requests).toHaveLength(1);
    receiver.answer((_, response) => response.socket.end("SSH-2.0\r\n"));
    expect(await failureOf({ url: receiver.url })).toEqual({ cause: "network", message: "The answer is not HTTP." });
    receiver.answer(() => {});
    expect(await causeOf(receiver.url, "100ms")).toBe("timeout");
  });

  it("is a timeout for a handshake that stalls, and for headers that trickle", async () => {
    const server = createServer((socket) => {
      socket.on("error", () => {});
      socket.once("data", (data) => {
        if (!data.includes("POST")) return;
        socket.write("HTTP/1.1 200 OK\r\n");
        const timer = setInterval(() => socket.write("x: y\r\n"), 20);
        socket.on("close", () => clearInterval(timer));
      });
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    for (const scheme of ["https", "http"]) {
      const url = `${scheme}://127.0.0.1:${server.address().port}`;
      expect(await failureOf({ url, timeout: "200ms" })).toEqual({
        cause: "timeout",
        message: "No answer within 200ms.",
      });
    }
  });

  it.each([
    ["is endless", "x".repeat(30_000)],
    ["trickles", "x"],
  ])("stands on the status where the body %s, and hangs up", async (_, chunk) => {
    const receiver = await startReceiver();
    const closed = new Promise((done) => {
      receiver.answer((_request, response) => {
        const timer = setInterval(() => response.write(chunk), 10);
        response.on("close", () => done(clearInterval(timer)));
      });
    });
    const { result, attempt } = await (await open({ url: receiver.url, timeout: "5m" }))();
    expect([result, attempt.response.truncated]).toEqual(["succeeded", true]);
    expect(attempt.response.body).toMatch(/^x{1,8192}$/);
    await closed;
  });

  it("is not a failure where a kept-alive connection turns out to be closed", async () => {
    const receiver = await startReceiver();
    const used = new WeakSet();
    let dropped = 0;
    receiver.answer((_, response) => {
      const { socket } = response;
      if (!used.has(socket)) return used.add(socket) && response.end();
      dropped += 1;
      return dropped % 2 ? socket.destroy() : socket.resetAndDestroy();
    });
    const send = await open({ url: receiver.url });
    while (dropped < 4) {
      expect((await send()).result).toBe("succeeded");
      await new Promise(setImmediate);
    }
  });

  it("comes at once when shutdown aborts the request", async () => {
    const receiver = await startReceiver();
    receiver.answer(() => {});
    const shutdown = new AbortController();
    const send = await open({ url: receiver.url, timeout: "5m" });
    const outcomes = Array.from({ length: 12 }, () => send(undefined, shutdown.signal));
    await receiver.received(12);
    shutdown.abort();
    outcomes.push(send(undefined, shutdown.signal));
    for (const outcome of await Promise.all(outcomes)) expect(outcome.attempt.failure.message).toContain("shut down");
  });
});

describe("the record of an attempt", () => {
  it("holds no secret, though the receiver echoes them all", async () => {
    const receiver = await startReceiver();
    receiver.answer(({ url, headers }, response) => {
      const credentials = Buffer.from(headers.authorization.slice(6), "base64").toString();
      response.writeHead(400, { "x-echo": url, "set-cookie": "session=c00kie-value", "x-cut": url.slice(0, 22) });
      response.end(JSON.stringify({ url, headers, credentials, wrapped: headers["x-own"].replace(/.{9}/g, "$&\n") }));
    });
    const url = `http://user:p%40ssw0rd-9Kq@127.0.0.1:${receiver.port}/T0kenInThePath99?key=queryValue77`;
    const send = await open(
      {
        urlRef: { name: "s", key: "url" },
        headersRef: { name: "h" },
        headers: { "X-Api-Key": "inlineKey55555" },
        signing: { style: "huggingface", in: "query" },
      },
      { secrets: { s: { url: `${url}\n` }, h: { X_OWN: "headerValue/333444\n" } }, payload: { template: { a: 1 } } },
    );
    const { attempt } = await send();

    const [request] = receiver.requests;
    expect(request.query.get("secret")).toBe(SIGNING_SECRET);
    expect(request.query.get("key")).toBe("queryValue77");
    expect(request.headers).toMatchObject({
      authorization: `Basic ${btoa("user:p@ssw0rd-9Kq")}`,
      "x-own": "headerValue/333444",
    });
    expect(attempt.request).toMatchObject({ url: "(the URL in Secret s, key url)", body: '{"a":1}' });
    expect(attempt.response.body).toContain('"webhook-id":"msg_1"');
    const parts = `ssw0rd T0ken queryV headerV 333444 inlineK c00kie ${SIGNING_SECRET.slice(6, 14)} dXNlcjpw`;
    expect(parts.split(" ").filter((part) => JSON.stringify(attempt).includes(part))).toEqual([]);
  });

  it("masks a declared URL's credentials, and leaves an unchanged body to the event", async () => {
    const { port } = await startReceiver();
    const { attempt } = await (await open({ url: `http://me:hunter22@127.0.0.1:${port}/in?code=abc` }))();
    expect(attempt.request.url).toBe(`http://[redacted]@127.0.0.1:${port}/in?code=[redacted]`);
    expect(attempt.request.headers.authorization).toBe("[redacted]");
    expect(attempt.request.body).toBeUndefined();
  });

  it("shows no part of a secret wherever the body is cut", () => {
    const secret = "QWERTYUIOPASDFGHJKLZXCVBNM";
    const mask = createSecretMask([secret, "ABCD"]);
    fc.assert(
      fc.property(fc.nat(300), fc.integer({ min: 7900, max: 8300 }), fc.boolean(), (repeats, at, short) => {
        const head = secret.repeat(repeats).padEnd(at, "-");
        const { body } = recordBody(Buffer.from(`${head}${short ? "ABCD" : secret}${"-".repeat(400)}`), mask);
        expect(body).not.toMatch(/[A-Z]/);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
