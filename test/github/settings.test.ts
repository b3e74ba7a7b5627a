import { describe, expect, test } from "vitest";
import { startHookwright } from "../support/hookwright.js";
import { secret, subscription } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { MINUTE } from "../support/test-clock.js";
import { hook, notReady, setScene } from "./scene.js";

test("a form hook on an Enterprise server is received as JSON, and its config changes alone", async () => {
  const { github, credentials, start } = await setScene({ basePath: "/api/v3" });
  const receiver = await startReceiver();
  const forward = subscription("forward", {
    sources: [{ webhook: "acme" }],
    events: ["issues.opened"],
    payload: { template: { title: "$(body.issue.title)" } },
    destination: { http: { url: receiver.url } },
  });
  const { server, remote } = await start(hook({ events: ["*"], contentType: "form", insecureSSL: true }), forward);
  await server.ready("Subscription", "forward");
  expect(remote.config).toMatchObject({ content_type: "form", insecure_ssl: "1" });

  await github.send("acme", "issues", { action: "opened", issue: { title: "a+b & 100% é" } });
  expect(JSON.parse((await receiver.received(1))[0].body)).toEqual({ title: "a+b & 100% é" });

  const before = { ...remote.config };
  await server.update("Webhook", "acme", [credentials, hook({ events: ["*"] }), forward]);
  expect(remote.config).toEqual({ ...before, content_type: "json", insecure_ssl: "0" });
  expect(github.calls("PATCH hooks/{hook_id}/config")).toHaveLength(1);
  expect(github.calls("PATCH hooks/{hook_id}")).toEqual([]);
});

test.each([{ org: "acme" }, { repo: "acme/widgets" }])(
  "basic auth is set, changed and removed at %j",
  async (place) => {
    const { github, credentials, start, passes } = await setScene();
    const receiver = await startReceiver();
    const block = { ...place, url: `${receiver.url}/in?a=1` };
    const guarded = (password) => [
      secret("proxy", { username: "ci@acme", password }),
      hook({ ...block, basicAuthRef: { name: "proxy" } }),
    ];
    const sentAs = async () => {
      await github.send("acme/widgets", "push");
      const { headers, url } = receiver.requests.at(-1);
      expect([url, headers["x-hub-signature-256"]]).toEqual(["/in?a=1", expect.any(String)]);
      return atob(headers.authorization?.slice("Basic ".length) ?? "");
    };

    const { server, remote } = await start(...guarded("first p@ss/$&:%"));
    expect(await sentAs()).toBe("ci@acme:first p@ss/$&:%");
    await server.restart();
    await passes(1);
    expect(github.writes).toBe(1);

    server.apply([credentials, ...guarded("second-password")]);
    await expect.poll(sentAs).toBe("ci@acme:second-password");
    const detail = await server.json(`${server.path("Webhook", "acme")}/deliveries/${remote.deliveries.at(-1).id}`);
    const shown = JSON.stringify([detail, await server.get("Webhook", "acme")]) + server.logText;
    expect(detail.url).toContain("/in");
    for (const hidden of ["second-password", btoa("ci@acme:second-password")]) expect(shown).not.toContain(hidden);

    await server.update("Webhook", "acme", [credentials, hook(block)]);
    expect(await sentAs()).toBe("");
  },
);

describe("a GitHub App", () => {
  const TOKENS = "POST app/installations/{installation_id}/access_tokens";

  test("finds each owner's installation, shares its token, and renews one that expires or is revoked", async () => {
    const { github, clock, eventually } = await setScene();
    const { appId, privateKey } = github.accounts.addApp({ acme: "write", globex: "write" });
    // From here on the system's clock, which dates the JWT, is an hour behind GitHub's.
    clock.advance(60 * MINUTE);
    const manifests = [
      secret("github", { appId, privateKey: privateKey.replaceAll("\n", "\\n"), baseUrl: github.url }),
      hook(),
      hook({ repo: "acme/widgets" }, { name: "widgets" }),
      hook({ org: "globex" }, { name: "globex" }),
      hook({ org: "initech" }, { name: "initech" }),
    ];
    const server = await startHookwright({ clock, manifests });
    for (const name of ["acme", "widgets", "globex"]) await server.ready("Webhook", name);
    expect(github.calls(TOKENS)).toHaveLength(2);
    expect(await notReady(server, "NotFound", "initech")).toContain("Install it there");

    const refused = () => github.calls("GET hooks/{hook_id}").filter(({ status }) => status === 401);
    clock.advance(56 * MINUTE);
    await expect.poll(() => github.calls(TOKENS)).toHaveLength(4);
    expect(refused()).toEqual([]);

    github.accounts.revoke("ghs_");
    const [remote] = github.hooks("acme");
    github.editHook(remote.id, { active: false });
    await eventually(() => remote.active, 10_000).toBe(true);
    expect(refused()).not.toEqual([]);
  });

  test("uses the installation that it is given, but only with the App's own key", async () => {
    const { github, clock } = await setScene();
    const { appId, privateKey, installationIds } = github.accounts.addApp({ acme: "write" });
    const keys = { appId, privateKey, installationId: installationIds.acme, baseUrl: github.url };
    const manifests = [
      secret("github", keys),
      secret("guess", { ...keys, privateKey: github.accounts.addApp({}).privateKey }),
      hook(),
      hook({ credentialsRef: { name: "guess" } }, { name: "guess" }),
    ];
    const server = await startHookwright({ clock, manifests });
    await server.ready("Webhook", "acme");
    await notReady(server, "Unauthorized", "guess");
    expect(github.hooks()).toHaveLength(1);
    expect(github.calls("GET installation")).toEqual([]);
  });
});

test("each thing that stops a hook is named with its fix, and no secret is", async () => {
  const { github, clock } = await setScene();
  const [signInPage, redirector, elsewhere] = await Promise.all([startReceiver(), startReceiver(), startReceiver()]);
  signInPage.answer((_, response) => response.writeHead(200, { "content-type": "text/html" }).end("<h1>Sign in</h1>"));
  redirector.answer((_, response) => response.writeHead(307, { location: elsewhere.url }).end());
  for (let n = 0; n < 20; n++) github.addHook("full", { url: `https://other.example/${n}` });
  github.addHook("hidden", { url: "https://ci.example/" }).byOauthApp = true;
  github.quirks.refusesLoopback = true;
  const readOnly = github.accounts.addToken({ acme: "read" });
  const url = "https://ci.example/";

  const cases = [
    { keys: { token: "ghp_revoked" }, reason: "Unauthorized", says: "Put a current token" },
    { keys: { token: readOnly }, reason: "Forbidden", says: '"Webhooks" (write)' },
    { keys: { token: "two words" }, reason: "InvalidCredentials", says: "Copy it again" },
    { keys: { token: "" }, reason: "InvalidCredentials", says: "needs token, or appId and privateKey" },
    { keys: { token: "", appId: "1", privateKey: "not a key" }, reason: "InvalidCredentials", says: ".pem file" },
    { keys: { baseUrl: "ftp://127.0.0.1" }, reason: "InvalidCredentials", says: "https://HOST/api/v3" },
    { keys: { baseUrl: signInPage.url }, reason: "ProviderUnavailable", says: "ends in /api/v3" },
    { keys: { baseUrl: redirector.url }, reason: "ProviderUnavailable", says: "redirects to another host" },
    { block: {}, reason: "Rejected", says: "--public-url" },
    { block: { org: "full", url }, reason: "Rejected", says: "more than 20 hooks" },
    { block: { org: "hidden", url }, reason: "Rejected", says: "cannot see it" },
    { block: { repo: "acme/widgets", url, events: ["team"] }, reason: "Rejected", says: "organizations only" },
    { spec: { secretRef: { name: "mask", key: "secret" } }, reason: "Rejected", says: "Give the real one" },
  ];
  const manifests = cases.flatMap(({ keys, block, spec }, n) => [
    secret(`case-${n}`, { ...github.credentials, ...keys }),
    hook({ ...block, credentialsRef: { name: `case-${n}` } }, { name: `case-${n}`, spec }),
  ]);
  const server = await startHookwright({ clock, manifests: [secret("mask", { secret: "********" }), ...manifests] });

  for (const [n, { reason, says }] of cases.entries())
    expect(await notReady(server, reason, `case-${n}`)).toContain(says);
  expect(github.hooks()).toHaveLength(21);
  expect(elsewhere.requests).toEqual([]);
  const shown = JSON.stringify(await server.json("/api/v1/webhooks")) + server.logText;
  for (const hidden of [github.token, readOnly, "ghp_revoked", "whsec_"]) expect(shown).not.toContain(hidden);
});
