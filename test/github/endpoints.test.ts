import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { HOOK_ENDPOINTS } from "../simulators/github/hook-endpoints.js";
import { startReceiver } from "../support/receiver.js";
import { hook, setScene } from "./scene.js";

const page = readFileSync(new URL("../../docs/providers/github.md", import.meta.url), "utf8");
const documented = [...page.matchAll(/^\| `([A-Z]+) \/(hooks\S*)` \|/gm)].map(
  ([, method, path]) => `${method} ${path}`,
);

test("the manual's table has every endpoint of GitHub's webhook API", () => {
  expect(documented.toSorted()).toEqual(Object.keys(HOOK_ENDPOINTS).sort());
});

test.each([{ org: "acme" }, { repo: "acme/widgets" }])("a user reaches each of them at %j", async (place) => {
  const { github, credentials, start } = await setScene();
  const { url } = await startReceiver();
  github.addHook(place.org ?? place.repo, { url, secret: "theirs" });
  const adopted = (block) => hook({ ...place, url, ...block }, { name: "adopted" });
  const { server } = await start(hook(place), adopted());
  await server.ready("Webhook", "adopted");
  await server.update("Webhook", "adopted", [credentials, hook(place), adopted({ events: ["fork"] })]);

  const log = `${server.path("Webhook", "acme")}/deliveries`;
  const [{ id, guid }] = await github.send("acme/widgets", "push", { ref: "refs/heads/main" });
  expect(await server.json(`${log}?per_page=1`)).toMatchObject([{ id, guid, status_code: 202 }]);
  expect(await server.json(`${log}/${id}`)).toMatchObject({ id, request: { payload: { ref: "refs/heads/main" } } });
  expect(await server.json(`${log}/1`)).toBeUndefined();
  expect((await server.api(`${log}/${id}/attempts`, { method: "POST" })).status).toBe(202);
  await expect
    .poll(() => server.json(`${log}?per_page=1`))
    .toMatchObject([{ guid, redelivery: true, status_code: 200 }]);
  expect(await server.cli(["ping", "webhook/acme"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("succeeded"),
  });

  server.apply([credentials]);
  await expect.poll(() => github.hooks()).toEqual([]);
  const reached = new Set(github.requests.filter(({ status }) => status < 300).map(({ endpoint }) => endpoint));
  expect([...reached].sort()).toEqual(documented.toSorted());
});
