import { beforeAll, describe, expect, it } from "vitest";
import { hook, setScene } from "../github/scene.js";
import { startHookwright } from "../support/hookwright.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";
import { post } from "../support/post.js";
import { startReceiver } from "../support/receiver.js";
import { STORES } from "../support/stores.js";
import { standardHeaders, whsec } from "./events.js";

const SECRET = whsec("inbound");
const secretRef = { name: "keys", key: "in" };

let server;
let receiver;

beforeAll(async () => {
  receiver = await startReceiver();
  const to = (path: string) => ({ http: { url: receiver.url + path } });
  server = await startHookwright({
    manifests: [
      secret("keys", { in: SECRET }),
      webhook("signed", { generic: {}, secretRef }),
      webhook("token", { generic: { verify: "token", header: "X-Key", prefix: "Key " }, secretRef }),
      webhook("hub", { huggingface: {}, secretRef }),
      webhook("open", { generic: { verify: "none" }, dedupeWindow: "0s" }),
      webhook("late", { generic: {}, secretRef: { name: "late", key: "in" } }),
      webhook("chat", { discord: { credentialsRef: { name: "absent" } } }),
      subscription("big", { sources: [{ webhook: "open" }], filter: "body.total > 10", destination: to("/big") }),
    ],
  });
});

const signed = (id: string, body: string | Buffer, hook = "signed") =>
  post(server.hookUrl(hook), body, standardHeaders(SECRET, id, body));
const arrivals = (path: string) => receiver.requests.filter((request) => request.path === path).map(({ body }) => body);
const stored = async (response: Response) => server.json(`/api/v1/events/${(await response.json()).id}`);
const refusals = async (name: string) => server.json(`${server.path("Webhook", name)}/refusals`);

describe("a hook", () => {
  it("answers 202 once stored, and 200 with the first id for a duplicate", async () => {
    const first = await signed("dup", '{"n":1}');
    const { id } = await first.json();
    expect([first.status, first.headers.get("content-type")]).toEqual([202, "application/json"]);
    expect(await server.json(`/api/v1/events/${id}`)).toMatchObject({ type: "event", external_id: "dup" });
    const second = await signed("dup", '{"n":2}');
    expect([second.status, await second.json()]).toEqual([200, { id, duplicate: true }]);
  });

  it("takes one id twice where deduplication is off", async () => {
    for (const _ of [1, 2])
      expect((await post(server.hookUrl("open"), { total: 0 }, { "webhook-id": "same" })).status).toBe(202);
  });

  it("answers 401 and records why, and a refused id stays free", async () => {
    const response = await post(server.hookUrl("signed"), "{}", standardHeaders(whsec("wrong"), "claimed", "{}"));
    expect([response.status, (await response.json()).reason]).toEqual([401, "BadSignature"]);
    await expect
      .poll(() => refusals("signed"))
      .toMatchObject([{ status_code: 401, external_id: "claimed", message: expect.stringContaining("secret") }]);
    expect((await signed("claimed", "{}")).status).toBe(202);
  });

  it.each(["default/nobody", "other/signed", "default/chat", "default", "default/signed/more", "default/%ff"])(
    "is unknown at /hooks/%s",
    async (path) => {
      const response = await post(`${server.publicUrl}/hooks/${path}`, {});
      expect([response.status, (await response.json()).reason]).toEqual([404, "UnknownHook"]);
    },
  );

  it("takes only POST, with or without a trailing slash", async () => {
    const response = await fetch(server.hookUrl("open"));
    expect([response.status, response.headers.get("allow")]).toEqual([405, "POST"]);
    expect((await post(`${server.hookUrl("open")}/?a=1`, { total: 0 })).status).toBe(202);
  });

  it("takes 25 MiB, and not a byte more", async () => {
    const body = Buffer.alloc(25 * 2 ** 20 + 1, "x");
    expect((await post(server.hookUrl("token"), body)).status).toBe(413);
    expect((await post(server.hookUrl("token"), body.subarray(1), { "x-key": `Key ${SECRET}` })).status).toBe(202);
  });

  it("answers 503 until its secret exists, and tells only the operator which", async () => {
    const response = await signed("early", "{}", "late");
    expect([response.status, response.headers.get("retry-after")]).toEqual([503, "5"]);
    expect(await response.text()).not.toContain("Secret");
    await expect.poll(async () => (await refusals("late"))[0]?.message).toContain('Secret "late" was not found');
    server.apply([secret("late", { in: SECRET })], "late.yaml");
    await expect.poll(async () => (await signed("later", "{}", "late")).status).toBe(202);
  });

  it("stores no credential, and keeps the signature", async () => {
    const credentials = { authorization: "Basic aGlkZGVu", cookie: "a=hidden", "x-other": "kept" };
    const token = await stored(await post(server.hookUrl("token"), {}, { ...credentials, "x-key": `Key ${SECRET}` }));
    const query = `?secret=${encodeURIComponent(SECRET)}&team=ops`;
    const hub = await stored(await post(server.hookUrl("hub") + query, {}, { "x-original-uri": `/hooks${query}` }));
    expect([token.headers["x-other"], hub.query]).toEqual(["kept", { team: "ops" }]);
    expect(JSON.stringify([token, hub])).not.toMatch(/whsec_|hidden|aGlkZGVu/);
    expect((await stored(await signed("kept", "{}"))).headers["webhook-signature"]).toMatch(/^v1,/);
  });

  it("counts a filter that fails in the Subscription's status", async () => {
    for (const body of [{ total: 5 }, { sum: 50 }, { total: 50 }]) await post(server.hookUrl("open"), body);
    await expect.poll(() => arrivals("/big").map(String)).toEqual(['{"total":50}']);
    await expect
      .poll(() => server.status("Subscription", "big"))
      .toMatchObject({ filterErrors: 1, lastFilterError: "no such key: total, in `body.total`" });
  });

  it("is gone once its resource is", async () => {
    server.apply([webhook("brief", { generic: { verify: "none" } })], "brief.yaml");
    await expect.poll(async () => (await post(server.hookUrl("brief"), {})).status).toBe(202);
    server.apply([webhook("brief", { generic: {}, secretRef })], "brief.yaml");
    await expect.poll(async () => (await post(server.hookUrl("brief"), {})).status).toBe(401);
    server.remove("brief.yaml");
    await expect.poll(async () => (await post(server.hookUrl("brief"), {})).status).toBe(404);
  });
});

it("a Webhook receives until its remote hook is deleted", async () => {
  const { github, credentials, start, eventually } = await setScene();
  const { server: own } = await start(hook());
  const send = () => own.cli(["send", "acme", "--data-dir", own.dataDir]);
  own.apply([secret("github", { ...github.credentials, token: "revoked" }), hook()]);
  await expect.poll(() => own.condition("Webhook", "acme")).toMatchObject({ status: "False" });
  own.apply([secret("github", { ...github.credentials, token: "revoked" })]);
  await expect.poll(async () => (await own.get("Webhook", "acme")).metadata.deletionTimestamp).toBeDefined();
  expect([await send(), github.hooks().length]).toMatchObject([{ code: 0 }, 1]);
  own.apply([credentials]);
  await eventually(async () => (await post(own.hookUrl("acme"), {})).status).toBe(404);
  expect(github.hooks()).toEqual([]);
});

it.each([
  ["straight", { sources: [{ webhook: "round" }] }],
  ["through a bin", { sources: [{ captureToken: "between" }] }],
])("an event that loops %s stops after 8 hops, as a failed delivery", async (name, spec) => {
  const id = name.replaceAll(" ", "-");
  const manifests = [
    webhook("round", { generic: { verify: "none" } }, { namespace: id }),
    captureToken("between", {}, { namespace: id }),
    subscription(
      "in",
      {
        sources: [{ webhook: "round" }],
        payload: { template: "$(body)" },
        destination: { captureToken: { name: "between" } },
      },
      { namespace: id },
    ),
    subscription("back", { ...spec, destination: { http: { url: server.hookUrl(`${id}/round`) } } }, { namespace: id }),
  ];
  server.apply(manifests, `${id}.yaml`);
  for (const one of ["in", "back"]) await server.ready("Subscription", `${id}/${one}`);
  await post(server.hookUrl(`${id}/round`), {});
  const path = `${server.path("Subscription", `${id}/back`)}/deliveries`;
  const states = async () => (await server.json(path)).map(({ state }) => state);
  await expect.poll(states).toEqual(["failed", ...Array(8).fill("succeeded")]);
  const [last] = await server.json(path);
  expect(JSON.stringify(await server.json(`${path}/${last.id}`))).toContain("seems to loop");
});

it("a short API key is warned of", async () => {
  const own = await startHookwright({ manifests: [captureToken("bin")], flags: ["--api-key", "zq7"] });
  expect(own.logText).toContain("the API key is short");
  expect(server.logText).not.toContain("the API key is short");
});

describe.each(STORES)("on $name", ({ fresh }) => {
  it("whatever an authentic sender sends is passed on, and whatever comes back is recorded", async () => {
    const odd = await startReceiver();
    odd.answer((_, response) => response.end(Buffer.from([0x00, 0xed, 0xa0, 0x80])));
    const destination = { http: { url: odd.url } };
    const own = await startHookwright({
      flags: (await fresh()).flags,
      manifests: [
        webhook("in", { generic: { verify: "none", eventId: "body.type" } }),
        subscription("all", { sources: [{ webhook: "in" }], orderBy: "body.type", destination }),
        subscription("none", { sources: [{ webhook: "in" }], filter: "query[body.type] == 1", destination }),
      ],
    });
    const texts = ['{"broken": ', "", "[".repeat(100_000), '{"type":"a\\u0000\\ud800"}'];
    const bodies = [...texts.map((text) => Buffer.from(text)), Buffer.from([0xff, 0xfe, 0x00, 0x80])];
    for (const body of bodies) expect((await post(`${own.hookUrl("in")}?a%00=%00%ff`, body)).status).toBe(202);
    const arrived = (await odd.received(bodies.length)).map(({ body }) => body);
    expect(arrived.sort(Buffer.compare)).toEqual(bodies.sort(Buffer.compare));
    await expect.poll(async () => (await own.status("Subscription", "all"))?.deliveries?.succeeded).toBe(5);
    await expect.poll(async () => (await own.status("Subscription", "none"))?.filterErrors).toBe(5);
  });
});
