import { Webhook as Signer } from "standardwebhooks";
import { beforeAll, describe, expect, it } from "vitest";
import { spawnCli } from "../support/cli.js";
import { type Hookwright, startHookwright } from "../support/hookwright.js";
import { freePort } from "../support/http-server.js";
import { captureToken, secret, webhook } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { STORES } from "../support/stores.js";
import { TokenClient } from "./token-client.js";

const SECRET = `whsec_${btoa("a secret for the listen tests")}`;
const MANIFESTS = [
  webhook("shop", { generic: {}, secretRef: { name: "shop", key: "secret" } }),
  secret("shop", { secret: SECRET }),
  captureToken("shop"),
  captureToken("debug", { alias: "bin" }),
];

async function listen(server: Hookwright, ...args: string[]) {
  const cli = spawnCli(["listen", ...args, "--server", server.adminUrl, "--api-key", server.apiKey]);
  await expect.poll(() => cli.output.stderr).toContain("Listening to");
  return cli;
}

async function postSigned(server: Hookwright, id: string) {
  const body = `{ "type": "order.paid", "id": "${id}", "who": "Zoë" }`;
  const time = new Date();
  const headers = {
    "webhook-id": id,
    "webhook-timestamp": `${Math.floor(time.getTime() / 1000)}`,
    "webhook-signature": new Signer(SECRET).sign(id, time, body),
  };
  expect((await fetch(server.hookUrl("shop"), { method: "POST", headers, body })).status).toBe(202);
}

describe.each(STORES)("listen on $name", (store) => {
  it("forwards what still verifies, and leaves no gap over a restart", async () => {
    const server = await startHookwright({ manifests: MANIFESTS, flags: (await store.fresh()).flags });
    const api = new TokenClient(server);
    await server.ready("CaptureToken", "debug");
    const sendBoth = (id: string) => Promise.all([postSigned(server, id), api.send("bin", id)]);
    await sendBoth("before");
    const [hooks, bins] = [await startReceiver(), await startReceiver()];
    const clis = await Promise.all([
      listen(server, "webhook/shop", "--forward", `${hooks.url}/in`),
      listen(server, "debug", "--forward", bins.url),
    ]);
    await sendBoth("live");
    await Promise.all([hooks.received(1), bins.received(1)]);

    // Stopped, they cannot come back before these have arrived.
    for (const { child } of clis) child.kill("SIGSTOP");
    await server.restart();
    const missed = Array.from({ length: 9 }, (_, index) => `missed-${index}`);
    for (const id of missed) await sendBoth(id);
    for (const { child } of clis) child.kill("SIGCONT");

    const verified = (await hooks.received(10)).map(({ body, headers }) => new Signer(SECRET).verify(body, headers).id);
    expect(verified).toEqual(["live", ...missed]);
    expect(hooks.requests[0].url).toBe("/in");
    expect((await bins.received(10)).map(({ body }) => body.toString())).toEqual(["live", ...missed]);
    await expect.poll(() => clis[0].output.stdout.match(/order\.paid {2}POST \/ .*-> 200/g)).toHaveLength(10);
    expect(clis[0].output.stderr).toContain("Connected again.");
  });
});

describe("listen", () => {
  let server: Hookwright;
  let api: TokenClient;

  beforeAll(async () => {
    server = await startHookwright({ manifests: MANIFESTS });
    api = new TokenClient(server);
  });

  it("keeps a token's method, path, query, headers and bytes, and waits for the local server", async () => {
    const token = await api.create();
    const port = await freePort();
    const cli = await listen(server, token, "--forward", `http://127.0.0.1:${port}/base/?own=1`, "-o", "json");
    const body = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 256));
    const headers = ["X-Tag", "a", "Authorization", "Bearer theirs", "x-TAG", "b", "X-Name", "Ã©"];
    await api.send(`${token}/a/b%2Fc?x=%20+&x`, body, { method: "PATCH", headers });
    await api.send(`${token}/../%2E./admin`, "", { method: "GET" });
    await expect.poll(() => cli.output.stderr).toContain("Nothing listens");

    const [first, second] = await (await startReceiver({ port })).received(2);
    expect([first.method, first.url, first.body.equals(body)]).toEqual(["PATCH", "/base/a/b%2Fc?own=1&x=%20+&x", true]);
    expect(first.rawHeaders.slice(2, 2 + headers.length)).toEqual(headers);
    expect(second.path).toBe("/base/%252e%252e/%252e%252e/admin");
    await expect.poll(() => cli.output.stdout.split("\n").length).toBe(3);
    const line = { method: "PATCH", path: "/a/b%2Fc", size: 300_000, status_code: 200 };
    expect(JSON.parse(cli.output.stdout.split("\n")[0])).toMatchObject(line);

    await api.call("DELETE", `/${token}`);
    expect(await cli.exited).toBe(1);
    expect(cli.output.stderr).toContain("No token has");
  });

  it("prints a failure and goes on", async () => {
    const token = await api.create();
    const receiver = await startReceiver();
    receiver.answer(({ path }, response) => (path === "/reset" ? response.destroy() : response.writeHead(500).end()));
    const cli = await listen(server, token, "--forward", receiver.url);
    for (const path of ["reset", "next"]) await api.send(`${token}/${path}`);
    await expect.poll(() => cli.output.stdout).toMatch(/\/reset .*closed the connection.*\n.*\/next .*-> 500/);
  });

  it.each([
    [["shop"], "webhook/shop or capturetoken/shop"],
    [["debug", "--forward", "localhost:3000"], "Give a full URL"],
  ])("refuses %j", async (args, message) => {
    expect(await server.cli(["listen", ...args])).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });

  it("needs the key, and a cursor that it gave out", async () => {
    const path = `/api/v1/tokens/${await api.create()}/stream`;
    expect((await fetch(server.adminUrl + path)).status).toBe(401);
    expect((await server.api(`${path}?cursor=x`)).status).toBe(400);
  });
});
