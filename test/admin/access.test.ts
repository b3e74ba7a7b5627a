import { beforeAll, expect, test } from "vitest";
import { Access } from "../../src/admin/access.js";
import { startHookwright } from "../support/hookwright.js";
import { captureToken, webhook } from "../support/manifests.js";
import { TestClock } from "../support/test-clock.js";

const clock = new TestClock();
let server;
const withToken = (token) => ({ headers: { authorization: `Bearer ${token}` } });

beforeAll(async () => {
  server = await startHookwright({ manifests: [webhook("in", { generic: {} }), captureToken("bin")], clock });
  await server.ready("Webhook", "in");
});

test("every route is described, and all but four need the key", async () => {
  const { openapi, paths } = await (await fetch(`${server.adminUrl}/api/v1/openapi.json`)).json();
  expect(openapi).toBe("3.1.0");
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method: method.toUpperCase(), ...operation })),
  );
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  expect(operations.filter(({ security }) => security).map(({ operationId }) => operationId)).toEqual([
    "getOpenApi",
    "openSessionFromCode",
    "getMailHtml",
    "getMailHtmlOfToken",
  ]);
  for (const { path, method, summary, parameters, security } of operations) {
    expect(summary, path).toBeTruthy();
    const declared = parameters.filter((parameter) => parameter.in === "path").map(({ name }) => `{${name}}`);
    expect(declared, path).toEqual(path.match(/\{\w+\}/g) ?? []);
    if (security) continue;
    const url = server.adminUrl + path.replace(/\{\w+\}/g, "x");
    expect((await fetch(url, { method })).status, path).toBe(401);
    expect((await fetch(url, { method, ...withToken(`${server.apiKey}x`) })).status, path).toBe(401);
  }
});

test("a session reads like the key, but gets no secret and no new session, and ends", async () => {
  const { token } = await (await server.api("/api/v1/sessions", { method: "POST" })).json();
  const status = async (path, init = {}) => (await server.api(path, { ...withToken(token), ...init })).status;
  expect(token).not.toContain(server.apiKey);
  expect(await status("/api/v1/webhooks")).toBe(200);
  expect(await status(`${server.path("Webhook", "in")}/secret`)).toBe(403);
  expect(await status("/api/v1/sessions", { method: "POST" })).toBe(403);
  expect(await status("/api/v1/webhooks", withToken(`9${token}`))).toBe(401);
  clock.advance(12 * 3_600_000);
  expect(await status("/api/v1/webhooks")).toBe(401);
});

test("a ticket opens one email and nothing else", async () => {
  const requests = `${server.path("CaptureToken", "bin")}/requests`;
  const { ticket } = await (await server.api(`${requests}/one/tickets`, { method: "POST" })).json();
  const status = async (id) => (await fetch(`${server.adminUrl}${requests}/${id}/html?ticket=${ticket}`)).status;
  expect([await status("one"), await status("two")]).toEqual([404, 401]);
  expect((await server.api("/api/v1/webhooks", withToken(ticket))).status).toBe(401);
  clock.advance(60_000);
  expect(await status("one")).toBe(401);
});

test("a sign-in code works once and not for long, and a session works on any replica with the key", () => {
  const access = new Access("key", clock);
  const [used, late] = [access.issueCode(), access.issueCode()];
  expect([access.redeemCode(used), access.redeemCode(used), access.redeemCode("made-up")]).toEqual([
    true,
    false,
    false,
  ]);
  clock.advance(15 * 60_000);
  expect(access.redeemCode(late)).toBe(false);

  const authorization = `Bearer ${access.openSession().token}`;
  expect(new Access("key", clock).identify(authorization)).toBe("session");
  expect(new Access("another key", clock).identify(authorization)).toBeUndefined();
});

test("the console's route serves no file but its own", async () => {
  for (const name of ["..%2F..%2Fcli%2Fmain.js", "..%2Findex.html", "absent.js"])
    expect((await fetch(`${server.adminUrl}/assets/${name}`)).status).toBe(404);
});
