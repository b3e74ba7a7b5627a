import { expect, test } from "vitest";
import { PASSES_PER_SERVER, WORKERS_PER_KIND } from "../../src/reconcile/limits.js";
import { hook, notReady, reasonsLogged, setScene } from "../github/scene.js";
import { startHub } from "../simulators/huggingface.js";
import { cleanUpLater } from "../support/cleanup.js";
import { startHookwright } from "../support/hookwright.js";
import { sendJson, serve } from "../support/http-server.js";
import { secret, webhook } from "../support/manifests.js";

test("a server that hangs holds up no other's Webhooks, and its own follow a mended Secret", async () => {
  const unanswered = [];
  const hanging = await serve((_request, response) => unanswered.push(response));
  cleanUpLater(hanging.close);
  const hub = await startHub();
  const names = Array.from({ length: WORKERS_PER_KIND + PASSES_PER_SERVER }, (_, n) => `stuck-${n}`);
  const watching = (name: string, credentials: string) =>
    webhook(name, { huggingface: { watched: [{ type: "org", name }], credentialsRef: { name: credentials } } });
  const declare = (baseUrl: string) => [
    secret("slow", { ...hub.credentials, baseUrl }),
    secret("quick", hub.credentials),
    ...names.map((name) => watching(name, "slow")),
    watching("the-last", "quick"),
  ];
  const server = await startHookwright({ manifests: declare(hanging.url) });
  await server.ready("Webhook", "the-last");
  await expect.poll(() => unanswered.length).toBe(PASSES_PER_SERVER);

  server.apply(declare(hub.url));
  await expect.poll(() => hub.hooks.length).toBeGreaterThan(WORKERS_PER_KIND);
  for (const response of unanswered) sendJson(response, 503, {});
  for (const name of names) await server.ready("Webhook", name);
  expect(hub.hooks).toHaveLength(names.length + 1);
});

test("a hook that points at a loopback address is Ready with a warning, until --public-url is set", async () => {
  const { credentials, start } = await setScene();
  const { server } = await start(hook());
  const hint = expect.stringContaining("--public-url");
  expect(await server.condition("Webhook", "acme", "Warning")).toMatchObject({ reason: "LoopbackUrl", message: hint });
  await server.update("Webhook", "acme", [credentials, hook({ events: ["fork"] })]);
  expect(reasonsLogged(server, "LoopbackUrl")).toHaveLength(1);

  const { github, credentials: other } = await setScene();
  github.quirks.pingsNewHooks = false;
  const reachable = await startHookwright({
    manifests: [other, hook()],
    flags: ["--public-url", "https://hooks.test"],
  });
  await reachable.ready("Webhook", "acme");
  expect(await reachable.condition("Webhook", "acme", "Warning")).toBeUndefined();
});

test("a provider's refusal of a loopback address says how to give it another", async () => {
  const { github, credentials } = await setScene();
  github.failNext({ endpoint: "POST hooks", status: 422, message: "Validation Failed" });
  const server = await startHookwright({ manifests: [credentials, hook()] });
  expect(await notReady(server, "Rejected")).toMatch(/Validation Failed.*--public-url/);
});
