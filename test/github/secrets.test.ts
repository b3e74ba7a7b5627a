import { describe, expect, test } from "vitest";
import { secret } from "../support/manifests.js";
import { startReceiver } from "../support/receiver.js";
import { MINUTE } from "../support/test-clock.js";
import { hook, notReady, reasonsLogged, setScene } from "./scene.js";

const CONFIG = "PATCH hooks/{hook_id}/config";

test("rotating a secret under steady traffic refuses nothing, and the old one ends with its grace", async () => {
  const { github, clock, credentials, start } = await setScene();
  const signedWith = (value) => [
    secret("signing", { value }),
    hook({}, { spec: { secretRef: { name: "signing", key: "value" } } }),
  ];
  const { server, remote } = await start(...signedWith("secret-0"));
  let isRotating = true;
  const traffic = [1, 2, 3].map(async () => {
    while (isRotating) await github.send("acme", "push");
  });

  // For a while GitHub cannot be told, and goes on signing with the old one.
  github.failNext({ endpoint: CONFIG, status: 502, times: 2 });
  for (const value of ["secret-1", "secret-2", "secret-3"]) {
    server.apply([credentials, ...signedWith(value)]);
    await expect.poll(() => remote.config.secret).toBe(value);
    const sent = remote.deliveries.length;
    await expect.poll(() => remote.deliveries.length).toBeGreaterThan(sent + 20);
  }
  isRotating = false;
  await Promise.all(traffic);
  expect(new Set(remote.deliveries.map(({ statusCode }) => statusCode))).toEqual(new Set([202]));

  const sendSignedWith = async (value) => {
    const late = github.addHook("late", { url: remote.config.url, secret: value });
    const [{ statusCode }] = await github.send("late", "push");
    github.removeHook(late.id);
    return statusCode;
  };
  expect(await sendSignedWith("secret-2")).toBe(202);
  clock.advance(61 * MINUTE);
  await expect.poll(() => sendSignedWith("secret-2")).toBe(401);
});

test("a secret changed at GitHub is written again before the next drift check, and the refused events recovered", async () => {
  const { github, start, eventually, passes } = await setScene();
  const { server, remote } = await start(hook({}, { spec: { interval: "1d" } }));
  const ours = remote.config.secret;
  const began = github.now();
  github.quirks.logLagMs = 20_000;

  for (const round of [1, 2]) {
    github.editHook(remote.id, { secret: `changed-${round}` });
    for (const _ of [1, 2]) expect((await github.send("acme", "push"))[0].statusCode).toBe(401);
    await eventually(async () => (await server.status("Webhook", "acme")).recovered, 2000).toBe(2 * round);
    expect(remote.config.secret).toBe(ours);
  }
  expect(github.now() - began).toBeLessThan(12 * 60 * MINUTE);
  await passes(2, 24 * 60 * MINUTE);
  expect(github.calls(CONFIG)).toHaveLength(2);
  expect(reasonsLogged(server, "SecretRepaired")).toHaveLength(2);
});

test("a stranger's bad requests cause no write, and few reads", async () => {
  const { github, clock, start, passes } = await setScene();
  const { server } = await start(hook());
  const headers = { "x-github-event": "push", "x-github-delivery": "made-up", "x-hub-signature-256": "sha256=00" };
  const began = clock.now();
  for (let n = 0; n < 100; n++) {
    expect((await fetch(server.hookUrl("acme"), { method: "POST", headers, body: "{}" })).status).toBe(401);
    clock.advance(3000);
  }
  expect(github.calls("GET hooks/{hook_id}/deliveries").length).toBeLessThan(10 + (clock.now() - began) / MINUTE);
  await passes(2);
  expect(github.writes).toBe(1);
});

test("a receiver that answers 401 whatever the secret is not written to in a loop", async () => {
  const { github, start, passes } = await setScene();
  const target = await startReceiver();
  await start(hook({ url: target.url, recoverMissed: false }));
  const began = github.now();
  target.answer(401);
  while (github.now() - began < 5 * 60 * MINUTE) {
    await github.send("acme", "push");
    await passes(1);
  }
  // At once, after five minutes and after an hour. The next wait is six hours.
  expect(github.calls(CONFIG)).toHaveLength(3);
});

describe("an adopted hook with a secret that we do not know", () => {
  async function adopt() {
    const scene = await setScene();
    const target = await startReceiver();
    scene.github.addHook("acme", {
      url: target.url,
      content_type: "json",
      secret: "theirs",
      username: "u",
      password: "p",
    });
    const manifestsWith = (block) => [scene.credentials, hook({ url: target.url, recoverMissed: false, ...block })];
    return { ...scene, ...(await scene.start(manifestsWith()[1])), target, manifestsWith };
  }

  test("keeps it, and its basic auth, through every edit and through 401s", async () => {
    const { github, server, remote, target, manifestsWith, passes } = await adopt();
    await server.update("Webhook", "acme", manifestsWith({ contentType: "form" }));
    await server.update("Webhook", "acme", manifestsWith({ events: ["fork"], insecureSSL: true }));
    target.answer(401);
    await github.send("acme", "fork");
    await passes(2);

    expect(remote.events).toEqual(["fork"]);
    expect(remote.config).toMatchObject({ content_type: "json", insecure_ssl: "1", secret: "theirs", password: "p" });
    expect(github.requests.filter(({ body }) => /secret|\*/.test(JSON.stringify(body)))).toEqual([]);
  });

  test("says so if GitHub drops it all the same, until it has one again", async () => {
    const { github, server, remote, manifestsWith } = await adopt();
    github.quirks.everyPatchWipesSecret = true;
    server.apply(manifestsWith({ events: ["fork"] }));
    expect(await notReady(server, "SecretLost")).toContain("secretRef");

    await server.restart();
    await server.update("Webhook", "acme", manifestsWith({ events: ["fork"], insecureSSL: true }));
    expect(await server.condition("Webhook", "acme")).toMatchObject({ reason: "SecretLost" });
    github.editHook(remote.id, { secret: "theirs" });
    await server.update("Webhook", "acme", manifestsWith({ events: ["fork"] }));
    expect(await server.condition("Webhook", "acme")).toMatchObject({ reason: "InSync" });
  });

  test("does not get a generated one when a secretRef comes and goes", async () => {
    const { server, remote, target, credentials, manifestsWith } = await adopt();
    const named = hook({ url: target.url }, { spec: { secretRef: { name: "signing", key: "value" } } });
    await server.update("Webhook", "acme", [credentials, secret("signing", { value: "theirs" }), named]);
    await server.update("Webhook", "acme", manifestsWith({}));
    expect(remote.config.secret).toBe("theirs");
  });
});
