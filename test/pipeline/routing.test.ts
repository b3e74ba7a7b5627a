import { describe, expect, it } from "vitest";
import { Listeners } from "../../src/core/listeners.js";
import { silentLogger } from "../../src/core/logger.js";
import { keyOf } from "../../src/resources/resource.js";
import { selects } from "../../src/routing/label-selector.js";
import { createRoutes } from "../../src/routing/routing-table.js";
import { compileMatcher } from "../../src/routing/subscription-matcher.js";
import { subscription, webhook } from "../support/manifests.js";
import { eventWith } from "./events.js";

const destination = { http: {} };
const judge = (spec, event) => compileMatcher({ destination, ...spec })(event);

describe("matching", () => {
  it.each([
    [["pull_request"], "pull_request", true],
    [["pull_request"], "pull_request.opened", true],
    [["pull_request"], "pull_request_review", false],
    [["pull_request.opened"], "pull_request", false],
    [["push", "ping"], "ping", true],
    [["*"], "ping", true],
    [undefined, "ping", false],
    [undefined, "pingback", true],
  ])("events %j and type %s: %s", (events, type, taken) => {
    expect(judge({ events }, eventWith({}, { type })).taken).toBe(taken);
  });

  it("counts an alias as a type", () => {
    const event = eventWith({}, { type: "repo.config.dois.update", aliases: ["repo.config.update"] });
    expect(judge({ events: ["repo.config.update"] }, event).taken).toBe(true);
  });

  it("tells a false filter from one that fails", () => {
    const filter = "body.total > 10";
    expect(judge({ filter }, eventWith({ total: 10.5 }))).toEqual({ taken: true });
    expect(judge({ filter }, eventWith({ total: 10 }))).toMatchObject({ taken: false, reason: "Filter" });
    expect(judge({ filter }, eventWith({}))).toEqual({
      taken: false,
      reason: "FilterError",
      message: "no such key: total, in `body.total`",
    });
    expect(judge({ filter }, eventWith('{"total": 11,}')).message).toContain("The JSON is not valid");
  });

  it("gives a filter the event's own members", () => {
    const filter = 'event.trigger == "Neu" && event.externalId == "7" && event.id == "evt_1" && event.source == "in"';
    const event = eventWith({}, { externalId: "7", attributes: { trigger: "Neu", id: "forged" } });
    expect(judge({ filter }, event).taken).toBe(true);
  });

  it("takes an event whose order key fails, and bounds the key", () => {
    const keyOfBody = (body) => judge({ orderBy: "body.key" }, eventWith(body));
    expect(keyOfBody('{"key":12345678901234567890}')).toEqual({ taken: true, orderKey: "12345678901234567890" });
    expect(keyOfBody({})).toEqual({ taken: true });
    for (const key of ["x".repeat(5000), "a\0b", ""]) expect(keyOfBody({ key }).orderKey).toMatch(/^[0-9a-f]{64}$/);
    const discord = { destination: { discord: { messageKey: "body.n" } } };
    expect(judge(discord, eventWith({ n: 4 })).orderKey).toBe("4");
  });

  it.each([
    [{}, true],
    [{ matchLabels: { team: "ops" } }, true],
    [{ matchLabels: { team: "ops", tier: "" } }, false],
    [{ matchExpressions: [{ key: "team", operator: "In", values: ["dev", "ops"] }] }, true],
    [{ matchExpressions: [{ key: "team", operator: "NotIn", values: ["ops"] }] }, false],
    [{ matchExpressions: [{ key: "tier", operator: "NotIn", values: ["x"] }] }, true],
    [{ matchExpressions: [{ key: "constructor", operator: "Exists" }] }, false],
    [{ matchExpressions: [{ key: "team", operator: "DoesNotExist" }] }, false],
  ])("selector %j: %s", (selector, expected) => expect(selects(selector, { team: "ops" })).toBe(expected));
});

describe("the routing table", () => {
  function setUp() {
    const resources = new Map();
    const changes = new Listeners();
    const state = {
      loaded: true,
      get: (kind, namespace, name) => resources.get(`${kind}/${namespace}/${name}`),
      list: (kind, namespace) =>
        [...resources.values()].filter(
          (one) => one.kind === kind && (!namespace || one.metadata.namespace === namespace),
        ),
      onChange: (listener) => changes.add(listener),
      onLoad: () => () => {},
    };
    const routes = createRoutes({ state, logger: silentLogger });
    return {
      routes,
      put(resource) {
        resource.metadata = { namespace: "default", uid: "1", ...resource.metadata };
        resources.set(keyOf(resource), resource);
        changes.notify(keyOf(resource));
      },
      remove(key) {
        resources.delete(key);
        changes.notify(key);
      },
      subscribers: (source) => routes.subscribersOf(source).map(({ resource }) => resource.metadata.name),
    };
  }

  it("follows names, labels and removals, within one namespace", () => {
    const { routes, put, remove, subscribers } = setUp();
    const selector = { matchLabels: { team: "ops" } };
    put(webhook("in", {}, { labels: { team: "ops" } }));
    put(subscription("both", { sources: [{ webhook: "in" }, { selector }], destination }));
    put(subscription("labelled", { sources: [{ selector }], destination }));
    put(subscription("bin", { sources: [{ captureToken: "in" }], destination }));
    put(subscription("foreign", { sources: [{ webhook: "in" }, { selector: {} }], destination }, { namespace: "b" }));
    expect(subscribers("Webhook/default/in")).toEqual(["both", "labelled"]);
    expect(subscribers("CaptureToken/default/in")).toEqual(["bin"]);
    expect(routes.sourcesOf("Subscription/default/labelled")).toEqual(["Webhook/default/in"]);
    expect(routes.subscription("Subscription/b/foreign").judge(eventWith({}))).toMatchObject({ reason: "Source" });

    put(webhook("in", {}, { labels: { team: "dev" } }));
    expect(subscribers("Webhook/default/in")).toEqual(["both"]);
    remove("Subscription/default/both");
    expect(subscribers("Webhook/default/in")).toEqual([]);
  });

  it("keeps the last good route while the spec does not compile, but not for a new resource of that name", () => {
    const { routes, put, subscribers } = setUp();
    const withFilter = (filter, uid = "1") =>
      subscription("out", { sources: [{ webhook: "in" }], filter, destination }, { uid });
    put(withFilter("body.ok"));
    put(withFilter("body.ok =="));
    expect(routes.subscription("Subscription/default/out").judge(eventWith({ ok: true })).taken).toBe(true);
    put(withFilter("body.ok ==", "2"));
    expect(subscribers("Webhook/default/in")).toEqual([]);
  });
});
