import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { validateResource } from "../../src/resources/validation/validate-resource.js";
import { startHookwright } from "../support/hookwright.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { STORES } from "../support/stores.js";
import { describedApi, forward, openHook, post, settled } from "./fixture.js";

const BIG = "9007199254740993";

describe.each(STORES)("the admin API on $name", ({ fresh }) => {
  let server;
  let api;
  let receiver;
  const below = (name, rest) => `${server.path("Subscription", name)}/${rest}`;
  const belowHook = (name, rest) => `${server.path("Webhook", name)}/${rest}`;
  const arrivals = (name) => receiver.requests.filter(({ path }) => path === `/${name}`);

  async function everyPage(path) {
    const pages = [];
    for (let next = path; next; ) {
      const page = await api(next);
      pages.push(page.body);
      next = page.next;
    }
    return pages;
  }

  beforeAll(async () => {
    receiver = await startReceiver();
    receiver.answer(({ path, body }, response) => {
      const failing = body.includes("bad") && arrivals(path.slice(1)).filter((one) => one.body.equals(body)).length < 2;
      response.writeHead(failing ? 500 : 200, { "x-served-by": "test" }).end(failing ? "not now" : "thanks");
    });
    const pair = (name, spec = {}) => [openHook(name), forward(name, name, `${receiver.url}/${name}`, spec)];
    const manifests = [
      ...["paged", "replayed", "bulk", "binary"].flatMap((name) => pair(name)),
      ...pair("retried", { retry: { schedule: ["10ms"] } }),
      ...pair("pinged", { payload: { template: { tag: "$(body.release.tag)" } } }),
      ...pair("judged", { events: ["order"], filter: "body.total > 10" }),
      forward("other-type", "judged", receiver.url, { events: ["invoice"] }),
      forward("filtered", "judged", receiver.url, { filter: "body.total > 1000" }),
      forward("faulty", "judged", receiver.url, { filter: "body.absent == 1" }),
      webhook("guarded", { generic: { verify: "token", header: "x-token" }, secretRef: { name: "keys", key: "in" } }),
      secret("keys", { in: "the-right-token", other: "not-for-the-api" }),
      openHook("elsewhere", { namespace: "team" }),
      captureToken("bin"),
      subscription("binned", { sources: [{ webhook: "binary" }], destination: { captureToken: { name: "bin" } } }),
    ];
    server = await startHookwright({ manifests, flags: (await fresh()).flags });
    await server.ready("Subscription", "binned");
    await server.ready("Subscription", "paged");
    api = await describedApi(server);
  });

  test("lists resources of one namespace or of all, and points to the namespace that has a name", async () => {
    const names = async (path) => (await api(path)).body.items.map(({ metadata }) => metadata.name);
    expect(await names("/api/v1/namespaces/team/webhooks")).toEqual(["elsewhere"]);
    expect((await names("/api/v1/webhooks")).slice(-2)).toEqual(["retried", "elsewhere"]);
    expect(await names("/api/v1/namespaces/nowhere/subscriptions")).toEqual([]);
    expect((await api(server.path("Subscription", "paged"))).body.status.conditions).not.toHaveLength(0);
    expect(await api(server.path("Webhook", "elsewhere"))).toMatchObject({
      status: 404,
      body: { reason: "NotFound", message: expect.stringContaining('one in the namespace "team"') },
    });
    expect((await api("/api/v1/server")).body).toMatchObject({ loaded: true, namespaces: ["default", "team"] });
  });

  test("pages and filters deliveries as GitHub does", async () => {
    const events = [];
    for (const type of ["issues.opened", "issues.closed", "issue_comment", "push", "issues"])
      events.push(await post(server, "paged", { type }));
    await settled(server, "paged", "succeeded", 5);

    const pages = await everyPage(below("paged", "deliveries?per_page=2"));
    expect(pages.map((page) => page.length)).toEqual([2, 2, 1]);
    expect(pages.flat().map(({ guid }) => guid)).toEqual(events.toReversed());
    expect(pages[2][0]).toMatchObject({ event: "issues", action: "opened", status: "OK", status_code: 200 });

    const types = async (path) => (await everyPage(path)).flat().map(({ type }) => type);
    expect(await types(below("paged", "deliveries?type=issues&per_page=1"))).toEqual([
      "issues",
      "issues.closed",
      "issues.opened",
    ]);
    expect(await types(`/api/v1/deliveries?event_id=${events[3]}`)).toEqual(["push"]);
    expect(await types("/api/v1/deliveries?namespace=team")).toEqual([]);
    expect(await types(below("paged", "deliveries?until=2001-01-01T00:00:00Z"))).toEqual([]);
    expect(await types(belowHook("paged", "events?type=push"))).toEqual(["push"]);
  });

  test("shows a delivery's request, answer and every attempt, with big integers exact", async () => {
    await post(server, "retried", `{"type":"bad","id":${BIG}}`);
    const [{ id }] = await settled(server, "retried", "succeeded", 1);
    const { body, text } = await api(below("retried", `deliveries/${id}`));
    expect(text).toContain(`"payload":{"type":"bad","id":${BIG}}`);
    expect(body).toMatchObject({
      url: `${receiver.url}/retried`,
      attempts: 2,
      request: { method: "POST", headers: { "webhook-id": id } },
      response: { headers: { "x-served-by": "test" }, payload: "thanks" },
      attempt_log: [
        { status_code: 500, cause: "status", response: { body: { text: "not now" } } },
        { status_code: 200, cause: null },
      ],
    });
    expect((await api(`/api/v1/deliveries/${id}`)).text).toBe(text);
    expect((await api(below("paged", `deliveries/${id}`))).status).toBe(404);
    expect((await api(below("paged", `deliveries/${id}/attempts`), { method: "POST" })).status).toBe(404);
    expect((await api(below("retried", `deliveries/${id}/result`))).status).toBe(404);
  });

  test("replays a delivery each time it is asked, also through its Webhook", async () => {
    const event = await post(server, "replayed", { type: "bad" });
    const [failed] = await settled(server, "replayed", "failed", 1);
    expect(failed).toMatchObject({ status: "Invalid HTTP Response: 500", redelivery: false });

    const again = below("replayed", `deliveries/${failed.id}/attempts`);
    const replies = [
      await api(again, { method: "POST" }),
      await api(again, { method: "POST", headers: { "content-type": "application/json" } }),
      await api(belowHook("replayed", `deliveries/${event}/attempts`), { method: "POST" }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([202, 202, 202]);
    const replays = await settled(server, "replayed", "succeeded", 3);
    expect(replays.map(({ id }) => id).reverse()).toEqual(replies.flatMap(({ body }) => body.ids));
    expect(replays[0]).toMatchObject({ guid: event, redelivery: true });
  });

  test("replays what failed, and a time range", async () => {
    for (const type of ["bad.one", "good", "bad.two"]) await post(server, "bulk", { type });
    await settled(server, "bulk", "failed", 2);
    const replay = async (json) => (await api(below("bulk", "replays"), { json })).body;
    expect((await replay({ of: "failed" })).ids).toHaveLength(2);
    await settled(server, "bulk", "succeeded", 3);
    expect((await replay({ of: "failed" })).ids).toEqual([]);
    expect((await replay({ of: "events", since: "2001-01-01T00:00:00Z" })).ids).toHaveLength(3);
    await settled(server, "bulk", "succeeded", 6);
    expect(await replay({ of: "events" })).toEqual({
      reason: "InvalidRequest",
      message: expect.stringMatching(/since/),
    });
  });

  test("pings one Subscription's destination, past its template, and leaves the source's history alone", async () => {
    const { status, headers } = await api(below("pinged", "pings"), { method: "POST" });
    expect(status).toBe(204);
    await expect.poll(async () => (await api(headers.get("location"))).body.state).toBe("succeeded");
    expect(JSON.parse(arrivals("pinged")[0].body).type).toBe("ping");
    expect((await api("/api/v1/deliveries?type=ping")).body).toHaveLength(1);
    expect((await api(belowHook("pinged", "events"))).body).toEqual([]);
    expect(await api(belowHook("pinged", "pings"), { method: "POST" })).toMatchObject({
      status: 422,
      body: { reason: "PingUnsupported" },
    });
  });

  test("says why each Subscription does or does not take an event", async () => {
    const id = await post(server, "judged", { type: "order.paid", total: 20 });
    const { body } = await api(belowHook("judged", `events/${id}`));
    const reasons = Object.fromEntries(body.verdicts.map(({ subscription, reason }) => [subscription.name, reason]));
    expect(reasons).toMatchObject({
      judged: null,
      "other-type": "EventType",
      filtered: "Filter",
      faulty: "FilterError",
      paged: "Source",
    });
    expect(body.deliveries.map(({ subscription }) => subscription.name)).toEqual(["judged"]);
    expect((await api(belowHook("paged", `events/${id}`))).status).toBe(404);
  });

  test("tries a filter and a template, and sends nothing", async () => {
    const id = await post(server, "team/elsewhere", `{"type":"order","id":${BIG},"total":5}`);
    const trial = async (json) => (await api(`/api/v1/events/${id}/trials`, { json })).body;
    expect(await trial({ filter: "body.total > 1", template: "id: $(body.id)\nrush: yes\nword: 'on'" })).toMatchObject({
      matches: true,
      payload: { text: `{"id":${BIG},"rush":true,"word":"on"}` },
      yaml: expect.stringContaining('template:\n      id: $(body.id)\n      rush: true\n      word: "on"'),
    });
    expect(await trial({ filter: "body.total > 9" })).toMatchObject({ matches: false, filter_error: null });
    expect(await trial({ filter: "body.total >", template: "a: $(body.absent)" })).toMatchObject({
      filter_error: expect.stringContaining("character"),
      template_error: expect.stringContaining("payload.template.a"),
      yaml: null,
    });
    expect((await trial({ template: "a: 1\nb: [" })).template_error).toMatch(/^line \d/);
    expect((await trial({ template: "text: Order #$(body.id)" })).template_error).toContain("quote the value");
    expect((await api(`/api/v1/events/${id}`)).body.deliveries).toEqual([]);
  });

  test("merges what a Webhook accepted and refused, whatever the page size", async () => {
    const pattern = [401, 202, 202, 401, 401, 401, 202, 401, 202];
    for (const [index, status] of pattern.entries()) {
      const headers = { "x-token": status === 202 ? "the-right-token" : "wrong" };
      expect((await fetch(server.hookUrl("guarded"), { method: "POST", headers, body: `${index}` })).status).toBe(
        status,
      );
    }
    await expect.poll(async () => (await api(belowHook("guarded", "refusals"))).body.length).toBe(5);
    for (const size of [1, 2, 3, 4, 30]) {
      const entries = (await everyPage(belowHook("guarded", `deliveries?per_page=${size}`))).flat();
      expect(entries.map(({ status_code }) => status_code).reverse()).toEqual(pattern);
      expect(new Set(entries.map(({ id }) => id)).size).toBe(pattern.length);
    }
    const [accepted, refused] = (await api(belowHook("guarded", "deliveries"))).body;
    const detail = await api(belowHook("guarded", `deliveries/${accepted.id}`));
    expect(detail.body.request.payload).toBe(8);
    expect(detail.text).not.toContain("the-right-token");
    expect((await api(belowHook("guarded", `deliveries/${refused.id}`))).body.cause).toBe("BadSignature");
    const redeliver = (id) => api(belowHook("guarded", `deliveries/${id}/attempts`), { method: "POST" });
    expect((await redeliver(refused.id)).body.reason).toBe("NotStored");
    expect((await redeliver(accepted.id)).body.reason).toBe("NotTaken");
    expect((await api(belowHook("guarded", "deliveries?log=provider"))).status).toBe(404);
  });

  test.each(["order.paid", "with space", "a..b*", "long".repeat(80), undefined])(
    "a trial's YAML is a valid spec, whatever the type: %#",
    async (type) => {
      const id = await post(server, "team/elsewhere", { type });
      const json = { filter: "!has(body.x)", template: `id: ${BIG}` };
      const { yaml, payload } = (await api(`/api/v1/events/${id}/trials`, { json })).body;
      expect([payload.text, yaml]).toEqual([`{"id":${BIG}}`, expect.stringContaining(`id: ${BIG}`)]);
      const whole = subscription("tried", { ...parse(yaml).spec, destination: { http: { url: receiver.url } } });
      expect(validateResource(whole).findings).toBeUndefined();
    },
  );

  test("pages through a bin without repeating a request, while more arrive", async () => {
    const made = await fetch(`${server.publicUrl}/token`, { method: "POST", headers: { "api-key": server.apiKey } });
    const { uuid } = await made.json();
    const send = (name) => fetch(`${server.publicUrl}/${uuid}/${name}`);
    for (const name of "abcd") await send(name);
    expect((await api("/api/v1/tokens")).body).toMatchObject([{ uuid, requests: 4 }]);
    const first = await api(`/api/v1/tokens/${uuid}/requests?per_page=2`);
    await send("late");
    const pages = [first.body, ...(await everyPage(first.next))];
    expect(pages.map((page) => page.map(({ title }) => title).join(""))).toEqual(["/d/c", "/b/a"]);
  });

  test("gives an empty body as empty", async () => {
    const id = await post(server, "team/elsewhere", "");
    expect((await api(`/api/v1/events/${id}`)).body.body).toEqual({ text: "", encoding: "utf8", truncated: false });
    const raw = await server.api(`/api/v1/events/${id}/body`);
    expect([raw.status, await raw.text()]).toEqual([200, ""]);
  });

  test("gives binary and long bodies exactly, and never as a page", async () => {
    const bytes = Buffer.from([0xff, 0x00, 0x3c, 0xfe]);
    const id = await post(server, "binary", bytes, { "content-type": "text/html" });
    const shown = { text: bytes.toString("base64"), encoding: "base64", truncated: false };
    expect((await api(`/api/v1/events/${id}`)).body.body).toEqual(shown);
    const raw = await server.api(`/api/v1/events/${id}/body`);
    expect(raw.headers.get("content-type")).toBe("application/octet-stream");
    expect(Buffer.from(await raw.arrayBuffer())).toEqual(bytes);

    await settled(server, "binned", "succeeded", 1);
    const requests = `${server.path("CaptureToken", "bin")}/requests`;
    const [captured] = (await api(requests)).body;
    expect((await api(`${requests}/${captured.id}`)).body.body).toEqual(shown);
    expect((await api(`${requests}/absent`)).status).toBe(404);

    const long = await post(server, "team/elsewhere", "€".repeat(400_000));
    const { body } = (await api(`/api/v1/events/${long}`)).body;
    expect(body.truncated && body.text === "€".repeat(Math.floor(2 ** 20 / 3))).toBe(true);
  });

  test("gives a resource's own secret, and no other", async () => {
    const own = { name: "keys", key: "in", value: "the-right-token" };
    expect((await api(belowHook("guarded", "secret"))).body).toEqual(own);
    expect((await api(below("paged", "secret"))).body.value).toMatch(/^whsec_/);
    expect((await api(belowHook("paged", "secret"))).body.reason).toBe("NoSecret");
    expect((await api(below("binned", "secret"))).body.reason).toBe("NoSecret");
    expect((await server.api("/api/v1/namespaces/default/secrets/keys")).status).toBe(404);
  });

  test("draws the flow and counts recent traffic", async () => {
    const { nodes } = (await api("/api/v1/overview?namespace=default")).body;
    expect(nodes.find(({ name }) => name === "binned")).toMatchObject({
      ready: "True",
      sources: [{ kind: "Webhook", name: "binary" }],
      destination: { resource: { kind: "CaptureToken", name: "bin" } },
    });
    expect((await api(`${server.path("CaptureToken", "bin")}/connections`)).body).toMatchObject({
      subscriptions: [{ name: "binned" }],
      provider_log: false,
    });
    const received = async (window) => {
      const { series } = (await api(`/api/v1/traffic?namespace=team&window=${window}`)).body;
      return series.flatMap(({ ok }) => ok).reduce((total, count) => total + count, 0);
    };
    await post(server, "team/elsewhere", {});
    const stored = (await api(belowHook("team/elsewhere", "events"))).body.length;
    await expect.poll(() => received("1h")).toBe(stored);
    expect(await received("24h")).toBe(stored);
  });

  test.each([
    ["per_page=101", "The parameter per_page must be <= 100."],
    ["state=done", "The parameter state must be one of pending, succeeded, failed."],
    ["since=yesterday", "The parameter since must be a time such as 2026-01-31T09:00:00Z."],
    ["since=2026-02-01T00:00:00Z&until=2026-01-01T00:00:00Z", "since is later than until. Swap them."],
    ["status=failed", 'Unknown parameter "status".'],
    ["type=a%00b", "The parameter type must not hold a NUL character."],
    ["cursor=made-up", expect.stringContaining("cursor")],
  ])("refuses ?%s and says why", async (query, message) => {
    expect(await api(below("paged", `deliveries?${query}`))).toMatchObject({ status: 400, body: { message } });
  });

  test("refuses a body that is broken or too large, and a path that is", async () => {
    const send = (body) => api(below("bulk", "replays"), { method: "POST", body });
    expect(await send("{")).toMatchObject({ status: 400, body: { reason: "InvalidRequest" } });
    expect((await send(`"${"x".repeat(300_000)}"`)).status).toBe(413);
    expect((await api("/api/v1/deliveries/%zz")).status).toBe(400);
    expect((await api(belowHook("guarded", "deliveries?cursor=made-up"))).body.reason).toBe("InvalidCursor");
  });
});
