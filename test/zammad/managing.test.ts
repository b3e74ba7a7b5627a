import { expect, test } from "vitest";
import { startZammad } from "../simulators/zammad.js";
import { startHookwright } from "../support/hookwright.js";
import { secret, webhook } from "../support/manifests.js";
import { TestClock } from "../support/test-clock.js";

const condition = { "ticket.action": { operator: "is", value: "create" } };
const callOf = (id: number | number[]) => ({ "notification.webhook": { webhook_id: id } });
const TAG = { "ticket.tags": { operator: "add", value: "sent" } };

async function prepare() {
  const [zammad, clock] = [await startZammad(), new TestClock()];
  const credentials = secret("zammad", zammad.credentials);
  const manifests = (block: object) => [
    credentials,
    webhook("tickets", { zammad: { credentialsRef: { name: "zammad" }, ...block } }),
  ];
  const run = async (block: object) => {
    const server = await startHookwright({ manifests: manifests(block), clock });
    await expect.poll(() => server.condition("Webhook", "tickets")).toBeDefined();
    return server;
  };
  const eventually = <Value>(read: () => Value) =>
    expect.poll(() => {
      clock.advance(20_000);
      return read();
    });
  return { zammad, credentials, manifests, run, eventually };
}

test("triggers are created, changed and removed with the spec, wherever they stand in a long list", async () => {
  const { zammad, manifests, run } = await prepare();
  for (let n = 0; n < 230; n += 1) zammad.add("triggers", { name: `Theirs ${n}`, condition, perform: TAG });
  const server = await run({
    triggers: [
      { name: "First", condition },
      { name: "Second", condition },
    ],
  });
  const ours = () => zammad.triggers.slice(230);
  expect(ours()).toMatchObject([{ name: "First", perform: callOf(zammad.webhooks[0].id) }, { name: "Second" }]);

  const [, second] = ours();
  await server.update(
    "Webhook",
    "tickets",
    manifests({
      triggers: [
        { name: "second", condition, mode: "always" },
        { name: "Third", condition },
      ],
    }),
  );
  expect(ours()).toMatchObject([
    { id: second.id, name: "second", execution_condition_mode: "always" },
    { name: "Third" },
  ]);
  await server.update("Webhook", "tickets", manifests({}));
  expect(zammad.triggers).toHaveLength(230);
});

test.each([
  [
    "its condition",
    (zammad) =>
      Object.assign(zammad.triggers[0], { condition: { "ticket.title": { operator: "contains", value: "x" } } }),
  ],
  ["its name", (zammad) => Object.assign(zammad.triggers[0], { name: "Renamed" })],
  ["the webhook that it calls", (zammad) => Object.assign(zammad.triggers[0], { perform: TAG })],
  ["the id that it calls", (zammad) => Object.assign(zammad.triggers[0], { perform: callOf(999) })],
  ["its being there", (zammad) => zammad.triggers.pop()],
])("a hand edit of a trigger is repaired: %s", async (_what, edit) => {
  const { zammad, run, eventually } = await prepare();
  await run({ triggers: [{ name: "New tickets", condition }] });
  edit(zammad);
  await eventually(() => zammad.triggers).toMatchObject([
    { name: "New tickets", condition, perform: callOf(zammad.webhooks[0].id) },
  ]);
});

test("a trigger that somebody cloned from ours, note and all, is theirs", async () => {
  const { zammad, manifests, run } = await prepare();
  const server = await run({ triggers: [{ name: "New tickets", condition }] });
  const { id: _id, ...values } = structuredClone(zammad.triggers[0]);
  const clone = structuredClone(zammad.add("triggers", { ...values, name: "Clone: New tickets" }));
  await server.update("Webhook", "tickets", manifests({}));
  expect(zammad.triggers).toEqual([clone]);
});

test("deletion takes our triggers first, spares their other actions, and names those that are not ours", async () => {
  const { zammad, credentials, run, eventually } = await prepare();
  const server = await run({
    triggers: [
      { name: "Plain", condition },
      { name: "Also tags", condition },
    ],
  });
  const [{ id }] = zammad.webhooks;
  Object.assign(zammad.triggers[1].perform, TAG);
  const theirs = zammad.add("triggers", { name: "Made by hand", condition, perform: callOf([id, 999]) });

  server.apply([credentials]);
  await expect
    .poll(() => server.condition("Webhook", "tickets"))
    .toMatchObject({ message: expect.stringContaining('"Made by hand"') });
  expect(zammad.triggers.map(({ name, perform }) => [name, perform])).toEqual([
    ["Also tags", TAG],
    ["Made by hand", callOf([id, 999])],
  ]);
  theirs.perform = callOf(999);
  await eventually(() => zammad.webhooks).toEqual([]);
});

test("a trigger's name that somebody else has is reported, and that trigger is not touched", async () => {
  const { zammad, run } = await prepare();
  const theirs = structuredClone(zammad.add("triggers", { name: "AUTO REPLY", condition, perform: TAG }));
  const server = await run({ triggers: [{ name: "Auto reply", condition }] });
  expect(await server.condition("Webhook", "tickets")).toMatchObject({ status: "False", reason: "TriggerNameTaken" });
  expect([zammad.triggers, zammad.webhooks.length]).toEqual([[theirs], 1]);
});

test("a token that cannot see triggers creates nothing, and is told what it needs", async () => {
  const { zammad, run } = await prepare();
  zammad.permissions = ["admin.webhook"];
  const server = await run({ triggers: [{ name: "New tickets", condition }] });
  expect(await server.condition("Webhook", "tickets")).toMatchObject({
    reason: "Forbidden",
    message: expect.stringContaining("admin.trigger"),
  });
  expect(zammad.writes).toBe(0);
});

test.each([true, false])("custom and pre-defined payloads are set and unset (secrets masked: %s)", async (masked) => {
  const { zammad, manifests, run } = await prepare();
  zammad.masksSecrets = masked;
  const customPayload = { text: "New: #{ticket.title}", id: "#{ticket.id}", literal: "$(not.cel)" };
  const server = await run({ customPayload });
  const [stored] = zammad.webhooks;
  const token = stored.signature_token;
  expect([stored.customized_payload, JSON.parse(stored.custom_payload)]).toEqual([true, customPayload]);

  await server.update("Webhook", "tickets", manifests({ customPayload: JSON.stringify(customPayload) }));
  expect(zammad.writes).toBe(1);
  await server.update(
    "Webhook",
    "tickets",
    manifests({ predefined: "Ntfy", predefinedSettings: { ntfy_topic: "desk" } }),
  );
  expect(stored).toMatchObject({
    custom_payload: null,
    pre_defined_webhook_type: "Ntfy",
    preferences: { pre_defined_webhook: { ntfy_topic: "desk" } },
    signature_token: token,
  });
  await server.update("Webhook", "tickets", manifests({ customPayload: "{ not json" }));
  expect(await server.condition("Webhook", "tickets", "Stalled")).toMatchObject({
    message: expect.stringContaining("customPayload is not JSON"),
  });
  expect(server.logText).not.toContain(token);
});
