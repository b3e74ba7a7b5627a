import { beforeAll, describe, expect, it } from "vitest";
import { startHookwright } from "../support/hookwright.js";
import { secret } from "../support/manifests.js";
import { STORES } from "../support/stores.js";
import { TestClock } from "../support/test-clock.js";
import { refusal, TIME, TokenClient, UUID } from "./token-client.js";

const DAY_MS = 86_400_000;

describe.each(STORES)("tokens on $name", (store) => {
  const clock = new TestClock();
  let api: TokenClient;

  beforeAll(async () => {
    const { flags } = await store.fresh();
    api = new TokenClient(
      await startHookwright({
        clock,
        manifests: [secret("unused", { a: "b" })],
        flags: [...flags, "--anonymous-tokens"],
      }),
    );
  });

  it("lists in pages, with links", async () => {
    const made: string[] = [];
    for (let count = 0; count < 3; count += 1) {
      made.push(await api.create());
      clock.advance(1000);
    }
    const { headers } = await api.send(made[2], "hello");
    const path = `${api.server.publicUrl}/token`;
    const first = await api.call("GET", "?per_page=2");
    expect(first.status).toBe(200);
    expect(first.body).toEqual({
      data: [
        expect.objectContaining({ uuid: made[0], requests: 0, latest_request_id: null, latest_request_at: null }),
        expect.objectContaining({ uuid: made[1] }),
      ],
      current_page: 1,
      per_page: 2,
      total: 3,
      from: 1,
      to: 2,
      last_page: 2,
      path,
      first_page_url: `${path}?per_page=2&page=1`,
      last_page_url: `${path}?per_page=2&page=2`,
      next_page_url: `${path}?per_page=2&page=2`,
      prev_page_url: null,
    });
    expect((await api.call("GET", "?per_page=2&page=2")).body).toMatchObject({
      data: [{ uuid: made[2], requests: 1, latest_request_id: headers["x-request-id"], latest_request_at: TIME }],
      from: 3,
      to: 3,
      next_page_url: null,
    });
    const uuids = async (query: string) => (await api.call("GET", query)).body.data.map((token) => token.uuid);
    expect(await uuids("?order_direction=desc")).toEqual(made.toReversed());
    expect(await uuids("?order_by=token_id")).toEqual(made.toSorted());
  });

  it("creates with 201, and reads the token back by uuid and by alias", async () => {
    const json = {
      default_status: 202,
      default_content: "Hello \u0000 world!",
      default_content_type: "text/html",
      timeout: 0,
      cors: true,
      expiry: true,
      alias: "My-webhook_1",
      actions: true,
      request_limit: 5,
      description: "orders",
      group_id: 7,
    };
    const created = await api.call("POST", "", { json, headers: { "user-agent": "probe/1" } });
    expect(created.status).toBe(201);
    expect(created.body).toMatchObject({
      ...json,
      uuid: UUID,
      redirect: false,
      premium: true,
      premium_expires_at: null,
      user_id: null,
      password: false,
      require_auth: true,
      ip: "127.0.0.1",
      user_agent: "probe/1",
      expires_at: TIME,
      created_at: TIME,
      updated_at: TIME,
    });
    for (const name of [created.body.uuid, "my-WEBHOOK_1"])
      expect(await api.call("GET", `/${name}`)).toMatchObject({ status: 200, body: created.body });
  });

  it.each([
    ["no body", undefined, "application/json", { default_status: 200, default_content_type: "text/plain" }],
    ["JSON that curl calls a form", '{"timeout": 2}', "application/x-www-form-urlencoded", { timeout: 2 }],
    [
      "a form",
      "default_status=418&cors=1&alias=",
      "application/x-www-form-urlencoded",
      { default_status: 418, cors: true },
    ],
    ["expiry in seconds", '{"expiry": 604800}', "application/json", { expiry: 604_800 }],
    ["nulls", '{"expiry": null, "timeout": null}', "application/json", { expiry: false, expires_at: null, timeout: 0 }],
  ])("creates from %s", async (_name, body, type, expected) => {
    const headers = { "api-key": api.server.apiKey, "content-type": type };
    const response = await fetch(`${api.server.publicUrl}/token`, { method: "POST", headers, body });
    expect(await response.json()).toMatchObject(expected);
  });

  it.each([
    ["default_status", 199],
    ["default_status", "2xx"],
    ["default_content", { nested: true }],
    ["default_content_type", "text/plain\r\nSet-Cookie: a=b"],
    ["timeout", 31],
    ["cors", "sometimes"],
    ["expiry", 604_801],
    ["request_limit", 10_001],
    ["alias", "ab"],
    ["alias", "a/b/c"],
    ["alias", "Token"],
    ["alias", "hooks"],
    ["clone_from", "nul\u0000"],
  ])("refuses %s: %j and names the field", async (field, value) => {
    expect(await api.call("POST", "", { json: { [field]: value } })).toMatchObject(refusal(422, `^${field}`));
  });

  it("refuses a body that is no object, an unknown route and a wrong method", async () => {
    const token = await api.create();
    expect(await api.call("POST", "", { json: [1] })).toMatchObject(refusal(400, "JSON object"));
    expect(await api.call("GET", `/${token}/nothing`)).toMatchObject(refusal(404, "No such route"));
    const wrong = await api.call("POST", `/${token}`);
    expect([wrong.status, wrong.headers.get("allow")]).toEqual([405, "GET, PUT, DELETE"]);
  });

  it("clones all but the alias", async () => {
    await api.create({ alias: "template", default_content: "cloned", timeout: 3, password: "hunter2" });
    const { body } = await api.call("POST", "", { json: { clone_from: "template", timeout: 0 } });
    expect(body).toMatchObject({ alias: null, default_content: "cloned", timeout: 0, password: true });
    expect((await api.call("GET", `/${body.uuid}?password=hunter2`, { key: null })).status).toBe(200);
    const stranger = await api.call("POST", "", { json: { clone_from: "template" }, key: null });
    expect(stranger).toMatchObject(refusal(401, "password"));
  });

  it("replaces the reply on update, and takes a whole token back", async () => {
    const token = await api.create({ default_status: 201, default_content: "old", cors: true, alias: "updated" });
    const updated = await api.call("PUT", `/${token}`, { json: { default_content: "new" } });
    const expected = { uuid: token, default_status: 200, default_content: "new", cors: false, alias: "updated" };
    expect(updated).toMatchObject({ status: 200, body: expected });
    const again = await api.call("PUT", `/${token}`, { json: { ...updated.body, uuid: "other", listen: "5" } });
    expect(again.body).toMatchObject({ ...expected, listen: 5 });
    expect((await api.send("updated")).text).toBe("new");
  });

  it("gives an alias to one token at a time", async () => {
    const tokens = [await api.create(), await api.create()];
    const claims = await Promise.all(
      tokens.map((id) => api.call("PUT", `/${id}/alias`, { json: { alias: "wanted" } })),
    );
    const winner = claims.findIndex(({ status }) => status === 200);
    expect(claims[winner].body).toMatchObject({ uuid: tokens[winner], alias: "wanted" });
    expect(claims[1 - winner]).toMatchObject(refusal(422, "alias is taken"));
    expect(await api.call("POST", "", { json: { alias: "WANTED" } })).toMatchObject(refusal(422, "alias is taken"));
    expect((await api.call("PUT", `/${tokens[winner]}/alias`, { json: { alias: null } })).body.alias).toBeNull();
    expect((await api.send("wanted")).status).toBe(404);
  });

  it("toggles CORS", async () => {
    const token = await api.create();
    for (const enabled of [true, false]) {
      expect(await api.call("PUT", `/${token}/cors/toggle`)).toMatchObject({ status: 200, body: { enabled } });
      expect((await api.send(token)).headers["access-control-allow-origin"]).toBe(enabled ? "*" : undefined);
    }
  });

  it("deletes with 204", async () => {
    const token = await api.create();
    await api.send(token, "kept");
    expect((await api.call("DELETE", `/${token}`)).status).toBe(204);
    expect(await api.call("GET", `/${token}`)).toMatchObject(refusal(404, `^Token "${token}" not found$`));
    expect((await api.send(token)).status).toBe(404);
  });

  it("expires after idle time, which a request renews, and frees the alias", async () => {
    const token = await api.create({ expiry: 100, alias: "brief" });
    for (const [idleMs, status] of [
      [60_000, 200],
      [60_000, 200],
      [101_000, 404],
    ]) {
      clock.advance(idleMs);
      expect((await api.send(token)).status).toBe(status);
    }
    await api.create({ alias: "brief" });
  });

  it("needs the key for a token that was made with it", async () => {
    const token = await api.create();
    for (const [method, path] of [
      ["GET", ""],
      ["GET", `/${token}`],
      ["GET", `/${token}/requests`],
      ["DELETE", `/${token}`],
    ]) {
      expect(await api.call(method, path, { key: null })).toMatchObject(refusal(401, "Api-Key"));
      expect(await api.call(method, path, { key: "wrong" })).toMatchObject(refusal(401, "key is wrong"));
    }
  });

  it("lets a password read, and not change", async () => {
    const token = await api.create();
    const set = await api.call("PUT", `/${token}/password`, { json: { password: "hunter:2" } });
    expect(set).toMatchObject({ status: 200, body: { uuid: token, password: true } });
    const authorization = `Basic ${btoa("anyone:hunter:2")}`;
    const status = async (method: string, path: string, headers = {}) =>
      (await api.call(method, `/${token}${path}`, { key: null, headers })).status;
    expect(await status("GET", "/requests?password=hunter:2")).toBe(200);
    expect(await status("GET", "/requests", { authorization })).toBe(200);
    expect(await status("GET", "/requests?password=hunter:3")).toBe(401);
    expect(await status("GET", "/requests")).toBe(401);
    expect(await status("DELETE", "/request", { authorization })).toBe(401);
    await api.call("PUT", `/${token}/password`, { json: { password: null } });
    expect(await status("GET", "/requests", { authorization })).toBe(401);
  });

  it("refuses all passwords for a while after ten wrong ones, and still takes the key", async () => {
    const token = await api.create({ password: "right" });
    const read = (password: string) => api.call("GET", `/${token}?password=${password}`, { key: null });
    const polls = await Promise.all(Array.from({ length: 15 }, () => read("right")));
    expect(polls.map(({ status }) => status)).toEqual(Array(15).fill(200));
    const guesses = await Promise.all(Array.from({ length: 15 }, (_, index) => read(`wrong${index}`)));
    expect(guesses.map(({ status }) => status).sort()).toEqual([...Array(10).fill(401), ...Array(5).fill(429)]);
    const locked = await read("right");
    expect([locked.status, Number(locked.headers.get("retry-after")) > 0]).toEqual([429, true]);
    expect((await api.call("GET", `/${token}`)).status).toBe(200);
    clock.advance(61_000);
    expect((await read("right")).status).toBe(200);
  });

  it("opens an anonymous token to whoever knows it, until it has a password", async () => {
    const anonymous = { key: null };
    const token = await api.create({ request_limit: 10_000 }, anonymous);
    const { body } = await api.call("GET", `/${token}`, anonymous);
    expect(body).toMatchObject({ require_auth: false, request_limit: 500, expiry: 604_800 });
    const setPassword = (json: object) => api.call("PUT", `/${token}/password`, { json, ...anonymous });
    expect((await setPassword({ password: "first" })).status).toBe(200);
    expect((await api.call("DELETE", `/${token}`, anonymous)).status).toBe(401);
    expect((await setPassword({ password: "second", old_password: "wrong" })).status).toBe(401);
    expect((await setPassword({ password: "second", old_password: "first" })).status).toBe(200);
    expect((await api.call("GET", `/${token}?password=first`, anonymous)).status).toBe(401);
    expect((await api.call("PUT", `/${token}?password=second`, { json: { expiry: null }, ...anonymous })).status).toBe(
      200,
    );
    clock.advance(7 * DAY_MS + 1000);
    expect((await api.call("GET", `/${token}`)).status).toBe(404);
  });

  it("bounds how fast strangers make tokens", async () => {
    clock.advance(61_000);
    for (let count = 0; count < 10; count += 1) await api.create({}, { key: null });
    expect(await api.call("POST", "", { key: null })).toMatchObject(refusal(429, "Too many new tokens"));
    await api.create();
  });
});
