import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { temporaryFolder } from "../support/cleanup.js";
import { Hookwright, startHookwright } from "../support/hookwright.js";
import { inProcess } from "../support/launchers.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { TestClock } from "../support/test-clock.js";
import { refusal, TokenClient, UUID } from "./token-client.js";

const clock = new TestClock();
let server: Hookwright;
let api: TokenClient;

beforeAll(async () => {
  server = await startHookwright({ clock, manifests: [captureToken("first")] });
  api = new TokenClient(server);
});

/** Each test has a file of its own. */
async function declare(...documents: { kind: string; metadata: { name: string } }[]) {
  server.apply(documents, `${documents[0].metadata.name}.yaml`);
  const resources = documents.filter(({ kind }) => kind !== "Secret");
  for (const { kind, metadata } of resources) await server.ready(kind, metadata.name);
}

const bin = (name: string, spec: object = {}) => captureToken(name, { alias: name, ...spec });
const feeds = (from: string, to: string, spec: object = {}) =>
  subscription(`${from}-${to}`, {
    sources: [{ captureToken: from }],
    destination: { captureToken: { name: to } },
    ...spec,
  });
const reasonOf = async (name: string) => (await server.condition("CaptureToken", name))?.reason;
const deliveriesOf = async (name: string) =>
  (await server.json(`${server.path("Subscription", name)}/deliveries`)).map(({ state }) => state);

describe("a declared token", () => {
  it("answers as declared, shows its requests in status, and keeps its uuid over edits and restarts", async () => {
    await declare(bin("kept", { response: { status: 202, content: "ok", contentType: "text/csv" } }));
    const answer = await api.send("kept", "hello");
    expect(answer).toMatchObject({ status: 202, text: "ok", headers: { "content-type": "text/csv" } });
    const recentRequests = [{ id: answer.headers["x-request-id"], type: "web", method: "POST", size: 5 }];
    const status = { uuid: UUID, url: `${server.publicUrl}/kept`, requests: 1, recentRequests };
    await expect.poll(() => server.status("CaptureToken", "kept")).toMatchObject(status);

    await server.update("CaptureToken", "kept", [captureToken("kept", { alias: "renamed" })], "kept.yaml");
    await server.restart();
    const { uuid } = (await server.ready("CaptureToken", "kept")).status;
    expect(uuid).toBe(answer.headers["x-token-id"]);
    expect([(await api.send("kept")).status, (await api.send("renamed", "again")).status]).toEqual([404, 200]);
    expect(await api.contents(uuid)).toEqual(["hello", "again"]);

    server.remove("kept.yaml");
    await expect.poll(async () => (await api.call("GET", `/${uuid}`)).status).toBe(404);
  });

  it("refuses changes through the API, but for listen and for none", async () => {
    await declare(
      bin("fixed", { response: { content: "mine", delay: "1500ms" }, expireAfter: "30d", requestLimit: 100_000 }),
    );
    const { body } = await api.call("GET", "/fixed");
    expect(body).toMatchObject({ resource: "CaptureToken/default/fixed", timeout: 1.5, request_limit: 100_000 });
    const changes = [
      ["PUT", "", { default_content: "theirs" }],
      ["PUT", "/alias", { alias: "other" }],
      ["PUT", "/password", { password: "x" }],
      ["PUT", "/cors/toggle"],
      ["DELETE", ""],
    ] as const;
    for (const [method, path, json] of changes)
      expect(await api.call(method, `/fixed${path}`, { json })).toMatchObject(
        refusal(409, "CaptureToken default/fixed"),
      );
    for (const json of [{}, body, { ...body, listen: 5 }, { listen: 3 }])
      expect(await api.call("PUT", "/fixed", { json })).toMatchObject({
        status: 200,
        body: { default_content: "mine" },
      });
    expect((await api.call("GET", "/fixed")).body.listen).toBe(3);
  });

  it("cannot take an alias that another namespace has, and gets it once that is free", async () => {
    await declare(bin("shared"));
    server.apply([captureToken("rival", { alias: "Shared" }, { namespace: "other" })], "rival.yaml");
    await expect.poll(() => reasonOf("other/rival")).toBe("AliasTaken");
    const rival = await server.status("CaptureToken", "other/rival");
    expect((await api.send("shared")).headers["x-token-id"]).not.toBe(rival.uuid);
    expect((await api.send(rival.uuid)).status).toBe(200);
    expect(await api.call("POST", "", { json: { alias: "shared" } })).toMatchObject(refusal(422, "taken"));

    server.remove("shared.yaml");
    await expect.poll(() => reasonOf("other/rival")).toBe("Capturing");
    expect((await api.send("shared")).headers["x-token-id"]).toBe(rival.uuid);
  });

  it("says why it is not ready", async () => {
    await api.create({ alias: "made" });
    const specs = {
      AliasReserved: { alias: "token" },
      AliasTaken: { alias: "made" },
      CloneSourceNotFound: { cloneFrom: "nowhere" },
      CloneCycle: { cloneFrom: "clonecycle" },
      SecretNotFound: { passwordRef: { name: "nowhere", key: "password" } },
    };
    server.apply(
      Object.entries(specs).map(([reason, spec]) => captureToken(reason.toLowerCase(), spec)),
      "faulty.yaml",
    );
    for (const reason of Object.keys(specs)) await expect.poll(() => reasonOf(reason.toLowerCase())).toBe(reason);
    server.remove("faulty.yaml");
  });

  it("follows the token that it clones, and its password's Secret", async () => {
    const passwordRef = { name: "reader", key: "password" };
    const documents = (content: string, password: string) => [
      bin("base", { response: { status: 202, content }, passwordRef }),
      bin("clone", { cloneFrom: "base", response: { status: 201 } }),
      secret("reader", { password }),
    ];
    const read = async (password: string) =>
      (await api.call("GET", `/clone?password=${password}`, { key: null })).status;
    await declare(...documents("one", "first-password\n"));
    expect(await api.send("clone")).toMatchObject({ status: 201, text: "one" });
    expect(await read("first-password")).toBe(200);

    await declare(...documents("two", "second-password"));
    await expect.poll(async () => (await api.send("clone")).text).toBe("two");
    await expect.poll(() => read("first-password")).toBe(401);
    expect(await read("second-password")).toBe(200);
  });

  it("is emptied after its idle time, and goes on capturing", async () => {
    await declare(bin("idle", { expireAfter: "1h" }));
    await api.send("idle", "old");
    clock.advance(3_601_000);
    await expect.poll(() => api.contents("idle")).toEqual([]);
    await api.send("idle", "new");
    expect(await api.contents("idle")).toEqual(["new"]);
  });
});

describe("Subscriptions", () => {
  it("get a bin's requests without credentials, unless actions are off", async () => {
    const receiver = await startReceiver();
    const template = { body: "$(body)", headers: "$(headers)", query: "$(query)", event: "$(event)" };
    await declare(
      bin("active"),
      bin("passive", { actions: false }),
      subscription("out", {
        sources: [{ captureToken: "active" }, { captureToken: "passive" }],
        payload: { template },
        destination: { http: { url: receiver.url } },
      }),
    );
    await api.sendJson("passive", { n: 0 });
    const headers = [
      "Authorization",
      "Bearer theirs",
      "Cookie",
      "a=b",
      "Api-Key",
      "theirs",
      "X-Tag",
      "1",
      "X-Tag",
      "2",
    ];
    await api.sendJson("active/orders?id=7", { n: 1 }, headers);
    const sent = JSON.parse((await receiver.received(1))[0].body.toString());
    expect(sent).toMatchObject({
      body: { n: 1 },
      query: { id: "7" },
      headers: { "x-tag": "1, 2" },
      event: { type: "request", method: "POST", path: "/orders", request: UUID },
    });
    expect(JSON.stringify(sent.headers)).not.toMatch(/theirs|a=b/);
    expect(await deliveriesOf("out")).toHaveLength(1);
  });

  it("deliver a Webhook's event into a bin unchanged, whatever the bin answers", async () => {
    await declare(
      bin("debug", { response: { status: 500, delay: "30s" } }),
      webhook("inbox", { generic: { verify: "none" } }),
      subscription("show", { sources: [{ webhook: "inbox" }], destination: { captureToken: { name: "debug" } } }),
    );
    const body = '{ "id": 12345678901234567890 }';
    await fetch(server.hookUrl("inbox"), { method: "POST", body, headers: { "x-origin": "shop" } });
    await expect.poll(() => deliveriesOf("show")).toEqual(["succeeded"]);
    const headers = { "x-origin": ["shop"], "webhook-id": [expect.stringMatching(/^msg_/)] };
    expect(await api.latest("debug")).toMatchObject({ method: "POST", content: body, headers });
  });

  it("filter and render between bins, as in the example", async () => {
    server.apply(readFileSync("manifests/examples/capture.yaml", "utf8"), "example.yaml");
    await server.ready("Subscription", "large-orders");
    await server.ready("CaptureToken", "orders");
    await server.ready("CaptureToken", "large-orders");
    await api.sendJson("orders", { id: "small", total: 5 });
    await api.sendJson("orders", { id: "large", total: 5000 });
    await expect.poll(() => api.contents("large-orders")).toEqual(['{"order":"large","total":5000}']);
  });

  it("stop where a request comes back to its bin", async () => {
    const overHttp = feeds("web", "web", { destination: { http: { url: `${server.publicUrl}/web` } } });
    const cycle = [feeds("ping", "pong"), feeds("pong", "ping")];
    await declare(bin("self"), bin("ping"), bin("pong"), bin("web"), feeds("self", "self"), ...cycle, overHttp);
    for (const name of ["self", "ping", "web"]) await api.send(name, "round");
    // A further round would have been queued before the one that led to it succeeded.
    for (const name of ["self-self", "pong-ping", "ping-pong", "web-web"]) {
      await expect.poll(() => deliveriesOf(name)).toContain("succeeded");
      expect(await deliveriesOf(name)).toEqual(["succeeded"]);
    }
    const totals = await Promise.all(["self", "ping", "pong", "web"].map(async (name) => (await api.list(name)).total));
    expect(totals).toEqual([2, 2, 1, 2]);
  });
});

it("answers 503, not 404, until the resources are loaded", async () => {
  const origin = ["--git", `file://${temporaryFolder()}/missing`];
  const unloaded = await new Hookwright({ origin }, inProcess).start({ ready: false });
  const early = new TokenClient(unloaded);
  expect(await early.send("early")).toMatchObject({ status: 503, headers: { "retry-after": "1" } });
  expect((await early.call("POST", "", { json: { alias: "early" } })).status).toBe(503);
  // What was made through the API depends on no resource.
  expect((await early.send(await early.create())).status).toBe(200);
});
