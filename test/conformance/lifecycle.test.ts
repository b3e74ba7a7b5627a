import { describe, expect, test } from "vitest";
import { type Hookwright, spawnHookwright, startHookwright } from "../support/hookwright.js";
import { secret, webhook } from "../support/manifests.js";
import { MINUTE, TestClock } from "../support/test-clock.js";
import { SUBJECTS } from "./subjects.js";

const ELSEWHERE = "http://127.0.0.1:9/elsewhere";

describe.each(SUBJECTS)("a managed hook at $provider", ({ provider, start, signs }) => {
  async function prepare() {
    const clock = new TestClock();
    const subject = await start(clock);
    const hook = ({ spec = {}, block = {}, metadata = {}, name = "hook" } = {}) =>
      webhook(name, { [provider]: { ...subject.block, credentialsRef: { name: "api" }, ...block }, ...spec }, metadata);
    const credentials = secret("api", subject.credentials);
    const run = async (...manifests: object[]) => {
      const server = await startHookwright({ manifests: [credentials, ...manifests], clock });
      await server.ready("Webhook", "hook");
      return server;
    };
    /** Moves time on until something is true: timers and rate limits both wait for the clock. */
    const eventually = <Value>(read: () => Value, stepMs = MINUTE) =>
      expect.poll(() => {
        clock.advance(stepMs);
        return read();
      });
    return { clock, subject, hook, credentials, run, eventually };
  }

  const reasons = (server: Hookwright) => server.logs.map(({ reason }) => reason);
  const readyReason = async (server: Hookwright, name = "hook") => (await server.condition("Webhook", name))?.reason;

  test("is created as declared, and then costs no write, also after a restart", async () => {
    const { subject, hook, run, eventually } = await prepare();
    const server = await run(hook());
    const { externalId } = await server.status("Webhook", "hook");
    expect(subject.hooks()).toMatchObject([{ id: externalId, setting: subject.declaredSetting }]);
    if (signs) expect(await subject.send()).toBe(202);

    const [writes, requests] = [subject.writes(), subject.requests()];
    await eventually(subject.requests, 5 * MINUTE).toBeGreaterThan(requests + 8);
    await server.restart();
    const afterRestart = subject.requests();
    await eventually(subject.requests, 5 * MINUTE).toBeGreaterThan(afterRestart + 4);
    expect(subject.writes()).toBe(writes);
    await server.stop();
    expect(subject.hooks()).toHaveLength(1);
  });

  test("is repaired after a hand edit, keeping its secret, and made again after a deletion by hand", async () => {
    const { subject, hook, run, eventually } = await prepare();
    const server = await run(hook());
    const [before] = subject.hooks();
    subject.drift();
    await eventually(subject.hooks).toEqual([before]);

    subject.removeByHand();
    await eventually(() => reasons(server)).toContain("Recreated");
    const [after] = subject.hooks();
    expect(after.id).not.toBe(before.id);
    expect(subject.hooks()).toEqual([{ ...before, id: after.id }]);
    await expect.poll(async () => (await server.status("Webhook", "hook")).externalId).toBe(after.id);
  });

  test("goes on with a rotated credential, and gives the provider a rotated secret", async () => {
    const { subject, hook, credentials, run, eventually } = await prepare();
    const signed = hook({ spec: { secretRef: { name: "signing", key: "value" } } });
    const server = await run(signed, secret("signing", { value: "first-secret" }));
    const [before] = subject.hooks();

    server.apply([secret("api", subject.wrongCredentials), signed, secret("signing", { value: "second-secret" })]);
    await expect.poll(() => readyReason(server)).toBe("Unauthorized");
    // The provider still signs with the old one, however long this lasts.
    const requests = subject.requests();
    await eventually(subject.requests, 120 * MINUTE).toBeGreaterThan(requests);
    if (signs) expect(await subject.send()).toBe(202);

    server.apply([credentials, signed, secret("signing", { value: "second-secret" })]);
    await eventually(() => readyReason(server)).toBe("InSync");
    expect(subject.hooks()).toEqual([{ ...before, ...(signs && { secret: "second-secret" }) }]);
    if (signs) expect(await subject.send()).toBe(202);
  });

  test("is adopted by its annotation, and other hooks are never touched", async () => {
    const { subject, hook, credentials, run } = await prepare();
    const [ours] = [1, 2].map((n) => subject.addByHand({ url: `${ELSEWHERE}/${n}`, secret: "theirs" }));
    const other = subject.hooks()[1];
    const server = await run(hook({ metadata: { annotations: { "hookwright.dev/external-id": ours } } }));
    expect(subject.hooks()).toMatchObject([{ id: ours, setting: subject.declaredSetting }, other]);

    server.apply([credentials]);
    await expect.poll(subject.hooks).toEqual([other]);
  });

  test("is found again by its looks, and cannot be taken by another namespace", async () => {
    const { subject, hook, credentials, run } = await prepare();
    const id = subject.addByHand({ url: ELSEWHERE, lookalike: true });
    const ours = hook({ block: signs ? { url: ELSEWHERE } : {} });
    const server = await run(ours);
    expect(subject.hooks()).toMatchObject([{ id, setting: subject.declaredSetting }]);

    const writes = subject.writes();
    const rival = hook({ metadata: { namespace: "rival", annotations: { "hookwright.dev/external-id": id } } });
    server.apply([credentials, ours, rival, secret("api", subject.credentials, { namespace: "rival" })]);
    await expect.poll(() => readyReason(server, "rival/hook")).toBe("HookHeld");
    expect((await server.condition("Webhook", "rival/hook")).message).not.toContain("default");
    server.apply([credentials, ours]);
    await expect.poll(() => server.get("Webhook", "rival/hook")).toBeUndefined();
    expect(subject.writes()).toBe(writes);
  });

  test("is not made twice after a kill between the create and its record", async () => {
    const { subject, hook, credentials } = await prepare();
    const created = subject.swallowNextCreate();
    const server = await spawnHookwright({ manifests: [credentials, hook()] });
    await created;
    await server.kill();
    await server.start();
    const { status } = await server.ready("Webhook", "hook");
    expect(subject.hooks()).toMatchObject([{ id: status.externalId, setting: subject.declaredSetting }]);
    if (signs) expect(await subject.send()).toBe(202);
  });

  test("is deleted with its resource, with the credential last seen if that went too", async () => {
    const { subject, hook, run } = await prepare();
    const server = await run(hook());
    server.apply([webhook("unrelated", { generic: {} })]);
    await expect.poll(() => server.get("Webhook", "hook")).toBeUndefined();
    expect(subject.hooks()).toEqual([]);
  });

  test.each([{ deletionPolicy: "Orphan" }, { suspend: true }])("is left in place with %j", async (spec) => {
    const { subject, hook, credentials, run } = await prepare();
    const server = await run(hook());
    await server.update("Webhook", "hook", [credentials, hook({ spec })]);
    const writes = subject.writes();
    server.apply([credentials]);
    await expect.poll(() => reasons(server)).toContain("Orphaned");
    expect(subject.writes()).toBe(writes);
    expect(subject.hooks()).toHaveLength(1);
  });

  test("survives a wrong credential, which gives a clear condition and ends a deletion in time", async () => {
    const { subject, hook, run, eventually } = await prepare();
    const server = await run(hook());
    const hooks = subject.hooks();
    const wrong = secret("api", subject.wrongCredentials);
    server.apply([wrong, hook()]);
    await expect
      .poll(() => server.condition("Webhook", "hook"))
      .toMatchObject({
        status: "False",
        reason: "Unauthorized",
        message: expect.stringMatching(/token/i),
      });

    server.apply([wrong]);
    await expect.poll(() => readyReason(server)).toBe("DeletionFailed");
    await eventually(() => server.get("Webhook", "hook")).toBeUndefined();
    expect(server.logs).toContainEqual(
      expect.objectContaining({ reason: "HookLeftBehind", msg: expect.stringContaining(hooks[0].id) }),
    );
    expect(subject.hooks()).toEqual(hooks);
  });

  test("waits as long as a 429 says", async () => {
    const { subject, hook, credentials, clock } = await prepare();
    const lift = subject.fail(429);
    const server = await startHookwright({ manifests: [credentials, hook()], clock });
    await expect.poll(() => readyReason(server)).toBe("RateLimited");
    lift();
    // A changed spec asks for a pass at once, which must not reach the provider either.
    const requests = subject.requests();
    await server.update("Webhook", "hook", [credentials, hook({ spec: { interval: "10m" } })]);
    expect(subject.requests()).toBe(requests);
    clock.advance(MINUTE);
    await server.ready("Webhook", "hook");
    expect(subject.hooks()).toHaveLength(1);
  });

  test("is retried after a 5xx, and is not taken for gone", async () => {
    const { subject, hook, run, eventually } = await prepare();
    const server = await run(hook());
    const [hooks, writes] = [subject.hooks(), subject.writes()];
    const lift = subject.fail(503);
    await eventually(() => server.condition("Webhook", "hook", "Reconciling")).toMatchObject({
      reason: "ProviderUnavailable",
    });
    lift();
    await eventually(() => readyReason(server)).toBe("InSync");
    expect(await server.condition("Webhook", "hook", "Reconciling")).toBeUndefined();
    expect([subject.hooks(), subject.writes()]).toEqual([hooks, writes]);
  });
});
