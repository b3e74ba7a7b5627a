import { expect, test } from "vitest";
import { startHookwright } from "../support/hookwright.js";
import { secret } from "../support/manifests.js";
import { MINUTE } from "../support/test-clock.js";
import { hook, notReady, setScene } from "./scene.js";

const fleet = (count, block = {}) =>
  Array.from({ length: count }, (_, n) => hook({ repo: `acme/repo-${n}`, ...block }, { name: `repo-${n}` }));
const limited = (github) => github.requests.filter((request) => request.limited);

test("500 hooks on one credential converge inside GitHub's limits, and a pass at rest costs only 304s", async () => {
  const { github, clock, credentials, eventually } = await setScene();
  const server = await startHookwright({ clock, manifests: [credentials, ...fleet(500)] });
  // The first minute's allowance needs no waiting.
  await expect.poll(() => github.hooks().length).toBeGreaterThanOrEqual(80);
  await eventually(() => github.hooks().length, 2000).toBe(500);
  await github.idle();

  const round = async () => {
    const from = github.requests.length;
    const logsRead = () => new Set(github.requests.slice(from).map(({ path }) => /^(.*)\/deliveries$/.exec(path)?.[1]));
    await eventually(() => [...logsRead()].filter(Boolean).length, 5000).toBe(500);
    return github.requests.slice(from);
  };
  // Each hook and each log, with its first ping, is read in full once.
  await round();
  await round();
  expect(new Set((await round()).map(({ status }) => status))).toEqual(new Set([304]));

  expect(limited(github)).toEqual([]);
  expect(github.writes).toBe(500);
  // Waiting hooks come back in turn, and do not poll.
  expect(github.calls("GET hooks").length).toBeLessThan(3 * 500);
  const { items } = await server.json("/api/v1/webhooks");
  expect(items.filter(({ status }) => status.externalId)).toHaveLength(500);
});

test("the hourly quota is never overdrawn, and another credential does not wait for it", async () => {
  const { github, clock, credentials, eventually } = await setScene({ limits: { perHour: 40 } });
  const server = await startHookwright({
    clock,
    manifests: [credentials, ...fleet(25, { url: "https://ci.example/" })],
  });
  await expect.poll(() => github.requests.filter(({ status }) => status !== 304)).toHaveLength(40);

  const other = secret("other", { ...github.credentials, token: github.accounts.addToken() });
  server.apply([other, hook({ credentialsRef: { name: "other" } })], "other.yaml");
  await server.ready("Webhook", "acme");
  expect(github.hooks().length).toBeLessThan(26);

  await eventually(() => github.hooks().length, MINUTE).toBe(26);
  expect(limited(github)).toEqual([]);
});

test.each([
  { fault: { status: 429, headers: { "retry-after": "90" } }, waits: [90_000, 90_000] },
  { fault: { status: 403, message: "You have exceeded a secondary rate limit." }, waits: [MINUTE, 2 * MINUTE] },
])("after $fault.status nothing is sent for $waits ms", async ({ fault, waits }) => {
  const { github, clock, credentials, eventually } = await setScene();
  github.failNext({ ...fault, endpoint: "POST hooks", times: 2 });
  const server = await startHookwright({ clock, manifests: [credentials, hook()] });
  await notReady(server, "RateLimited");
  server.apply(fleet(1), "more.yaml");
  await notReady(server, "RateLimited", "repo-0");
  expect(github.requests.at(-1).status).toBe(fault.status);
  server.remove("more.yaml");
  // Gone before time moves, or its own create would go out beside the first one's once the wait is over.
  await expect.poll(() => server.get("Webhook", "repo-0")).toBeUndefined();

  await eventually(() => github.hooks("acme"), 2000).toHaveLength(1);
  const creates = github.calls("POST hooks").map(({ time }) => time);
  for (const [n, wait] of waits.entries()) expect(creates[n + 1] - creates[n]).toBeGreaterThanOrEqual(wait);
});
