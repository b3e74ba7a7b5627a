import { describe, expect, test } from "vitest";
import { startDiscord } from "../simulators/discord/index.js";
import { startGithub } from "../simulators/github/index.js";
import { startHub } from "../simulators/huggingface.js";
import { startZammad } from "../simulators/zammad.js";
import { cleanUpLater } from "../support/cleanup.js";
import { type Hookwright, startHookwright } from "../support/hookwright.js";
import { freePort, sendJson, serve } from "../support/http-server.js";
import { captureToken, secret, subscription, webhook } from "../support/manifests.js";
import { STORES } from "../support/stores.js";

const planted = (place: string) => `planted-${place}-Zq81x`;
const key = (name: string) => ({ name: "planted", key: name });
const STYLES = [
  { style: "standard" },
  { style: "github" },
  { style: "zammad" },
  { style: "huggingface" },
  { style: "huggingface", in: "query" },
];

/** Everything that the server shows to someone who may see its state and not its Secrets. */
async function everythingShown(server: Hookwright) {
  const text = async (path: string) => (await server.api(path)).text();
  const shown = [await text("/metrics"), await text("/readyz"), await text("/api/v1/server")];
  for (const plural of ["webhooks", "subscriptions", "capturetokens"]) shown.push(await text(`/api/v1/${plural}`));
  for (const { id, event_id } of await server.json("/api/v1/deliveries?per_page=100")) {
    shown.push(await text(`/api/v1/deliveries/${id}`), await text(`/api/v1/events/${event_id}`));
  }
  for (const { metadata } of (await server.json("/api/v1/webhooks")).items) {
    const path = server.path("Webhook", metadata.name);
    shown.push(await text(`${path}/refusals`), await text(`${path}/events`));
    const log = await (await server.api(`${path}/deliveries`)).json();
    shown.push(JSON.stringify(log));
    for (const { id } of Array.isArray(log) ? log : []) shown.push(await text(`${path}/deliveries/${id}`));
  }
  return [...shown, server.logText].join("\n");
}

describe.each(STORES)("on $name", ({ fresh }) => {
  test("no secret shows in logs, status, metrics, API replies or delivery records, whatever fails", async () => {
    const [github, discord, hub, zammad] = await Promise.all([
      startGithub(),
      startDiscord(),
      startHub(),
      startZammad(),
    ]);
    // A destination and a provider at their worst: they fail, and repeat all that they were sent.
    const echo = await serve(({ url, headers, body }, response) => {
      const all = JSON.stringify({ url, headers, body: body.toString() });
      sendJson(response, url.includes("/api") ? 422 : 500, { error: all, message: all }, { "x-echo": url });
    });
    cleanUpLater(() => Promise.all([github.close(), discord.close(), echo.close()]));
    const closed = `http://127.0.0.1:${await freePort()}`;
    const values = {
      signing: planted("signing"),
      outgoing: planted("outgoing"),
      password: planted("password"),
      url: `${echo.url.replace("//", `//user:${planted("userinfo")}@`)}/${planted("path")}?token=${planted("query")}`,
      refusedUrl: `${closed}/${planted("refused")}`,
      notUrl: planted("not-a-url"),
      ca: planted("not-a-certificate"),
    };
    const signed = { secretRef: key("signing") };
    const watched = [{ type: "org", name: "acme" }];
    const triggers = [{ name: "All", condition: { "ticket.action": { operator: "is", value: "create" } } }];
    const blocks = {
      github: { org: "acme", basicAuthRef: { name: "basic" } },
      huggingface: { watched },
      zammad: { triggers },
      discord: { channelId: discord.channelId, name: "Out" },
    };
    const working = { github, huggingface: hub, zammad, discord };
    const sources = [{ selector: {} }, { captureToken: "bin" }];
    const sending = (name: string, destination: object) =>
      subscription(name, { sources, destination, retry: { schedule: [] } });

    const manifests = [
      secret("planted", values),
      secret("basic", { username: "user", password: planted("basic") }),
      secret("headers", { Authorization: `Bearer ${planted("bearer")}`, "X-Custom": planted("header") }),
      ...Object.entries(blocks).flatMap(([provider, block]) => [
        secret(provider, working[provider].credentials),
        secret(`${provider}-echo`, {
          token: planted(provider),
          botToken: planted(provider),
          baseUrl: `${echo.url}/api`,
        }),
        webhook(provider, { [provider]: { ...block, credentialsRef: { name: provider } }, ...signed }),
        webhook(`${provider}-echo`, {
          [provider]: { ...block, credentialsRef: { name: `${provider}-echo` } },
          ...signed,
        }),
      ]),
      webhook("token", { generic: { verify: "token", header: "X-Key" }, ...signed }),
      webhook("generated", { generic: {} }),
      captureToken("bin", { alias: "planted-bin", passwordRef: key("password") }),
      ...STYLES.map((style, index) =>
        sending(`style-${index}`, {
          http: {
            urlRef: key("url"),
            headersRef: { name: "headers" },
            signing: { ...style, secretRef: key("outgoing") },
          },
        }),
      ),
      sending("refused", { http: { urlRef: key("refusedUrl") } }),
      sending("not-a-url", { http: { urlRef: key("notUrl") } }),
      sending("bad-ca", { http: { url: closed.replace("http", "https"), caRef: key("ca") } }),
      sending("chat", { discord: { webhook: "discord" } }),
    ];
    const server = await startHookwright({ manifests, flags: [...(await fresh()).flags, "--log-level", "debug"] });
    for (const provider of Object.keys(blocks)) {
      await server.ready("Webhook", provider);
      await expect.poll(() => server.condition("Webhook", `${provider}-echo`)).toMatchObject({ status: "False" });
    }
    await server.ready("CaptureToken", "bin");

    discord.failNext({ status: 500, method: "POST", times: 2 });
    await github.send("acme", "push", { ref: "refs/heads/main" });
    await hub.send({ event: { scope: "repo", action: "create" } });
    await zammad.fire("All", { ticket: { id: 1 }, article: {} });
    const post = (url: string, headers: Record<string, string>) => fetch(url, { method: "POST", body: "{}", headers });
    const personal = { authorization: `Bearer ${planted("incoming")}`, cookie: `id=${planted("cookie")}` };
    await post(`${server.hookUrl("huggingface")}?secret=${values.signing}`, personal);
    await post(server.hookUrl("token"), { "x-key": values.signing, ...personal });
    await post(`${server.hookUrl("generated")}?secret=${values.signing}`, { "x-key": values.signing, ...personal });
    await post(`${server.publicUrl}/planted-bin`, { "api-key": server.apiKey, ...personal });
    await fetch(`${server.publicUrl}/token/planted-bin/requests?password=${values.password}x`);
    await expect.poll(async () => (await server.status("Subscription", "style-0")).deliveries.failed).toBe(6);
    await expect.poll(async () => (await server.status("Subscription", "refused")).deliveries.failed).toBe(6);

    const generated = await server.json(`${server.path("Webhook", "generated")}/secret`);
    const basics = [`user:${planted("userinfo")}`, `user:${planted("basic")}`].map((pair) =>
      Buffer.from(pair).toString("base64"),
    );
    const others = [
      server.apiKey,
      github.token,
      discord.botToken,
      discord.webhooks()[0].token,
      hub.token,
      zammad.token,
      generated.value,
    ];
    const shown = await everythingShown(server);
    expect(shown).toContain("x-echo");
    expect(shown.match(/.{0,80}Zq81x/g)).toBeNull();
    expect([...basics, ...others].filter((value) => shown.includes(value))).toEqual([]);
  });
});
