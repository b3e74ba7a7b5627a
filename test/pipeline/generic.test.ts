import { Webhook } from "standardwebhooks";
import { describe, expect, it } from "vitest";
import { toEvent } from "../../src/ingress/received-event.js";
import { genericReceiver } from "../../src/providers/generic/receiver.js";
import { eventWith, standardHeaders, whsec } from "./events.js";

const secret = whsec("current");
const message = (body: string, headers = {}, query = {}) => ({ body: Buffer.from(body), headers, query });
const sign = (body: string, secrets: string[], block?) =>
  genericReceiver.sign({ id: "msg_1", time: Date.now(), body: Buffer.from(body), event: eventWith({}), secrets }, block)
    .headers;

describe("verify: standard", () => {
  const inbox = genericReceiver.open({ verify: "standard" });
  const reasonOf = (headers, body = "{}", secrets = [secret]) =>
    inbox.verify(message(body, headers), secrets, Date.now())?.reason;
  const good = () => standardHeaders(secret, "a", "{}");

  it("takes what the library signs, with any live secret, among other signatures, and under Svix's names", () => {
    expect(reasonOf(good())).toBeUndefined();
    expect(reasonOf(good(), "{}", [whsec("newer"), secret])).toBeUndefined();
    const headers = good();
    expect(reasonOf({ ...headers, "webhook-signature": `v1a,x v1,y ${headers["webhook-signature"]}` })).toBeUndefined();
    const svix = Object.entries(headers).map(([name, value]) => [name.replace("webhook", "svix"), value]);
    expect(reasonOf(Object.fromEntries(svix))).toBeUndefined();
  });

  it("refuses any change, and says which kind", () => {
    const at = (offsetMs: number) => standardHeaders(secret, "a", "{}", new Date(Date.now() + offsetMs));
    expect(reasonOf({})).toBe("MissingSignature");
    expect(reasonOf(good(), "{} ")).toBe("BadSignature");
    expect(reasonOf({ ...good(), "webhook-id": "b" })).toBe("BadSignature");
    expect(reasonOf(good(), "{}", [whsec("other")])).toBe("BadSignature");
    expect(reasonOf(good(), "{}", [])).toBe("BadSignature");
    expect(reasonOf({ ...good(), "webhook-timestamp": "NaN" })).toBe("StaleTimestamp");
    expect([-360_000, -200_000, 200_000, 400_000].map((ms) => reasonOf(at(ms)))).toEqual([
      "StaleTimestamp",
      undefined,
      undefined,
      "StaleTimestamp",
    ]);
  });

  it("works with both readings of a secret that has no prefix", () => {
    const plain = "c2VjcmV0LXdpdGhvdXQtcHJlZml4";
    for (const library of [new Webhook(plain), new Webhook(plain, { format: "raw" })]) {
      expect(library.verify("{}", sign("{}", [plain]))).toEqual({});
      const headers = good();
      const time = new Date(Number(headers["webhook-timestamp"]) * 1000);
      expect(
        reasonOf({ ...headers, "webhook-signature": library.sign("a", time, "{}") }, "{}", [plain]),
      ).toBeUndefined();
    }
    const words = "not base64 at all!";
    expect(new Webhook(words, { format: "raw" }).verify("{}", sign("{}", [words]))).toEqual({});
  });

  it("never signs with an empty key", () => {
    const forged = new Webhook("\0", { format: "raw" });
    expect(() => forged.verify("{}", sign("{}", ["whsec_", "=", "a"]))).toThrow("No matching signature");
  });
});

describe("verify: hmac", () => {
  // Test case 2 of RFC 2202 and RFC 4231.
  const [key, body] = ["Jefe", "what do ya want for nothing?"];
  const sha256 = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843";

  it.each([
    [{ prefix: "sha256=" }, `sha256=${sha256}`],
    [{ algorithm: "sha1" }, "effcdf6ae5eb2fa2d27416d5f184df9c259a7c79"],
    [{ encoding: "base64" }, Buffer.from(sha256, "hex").toString("base64")],
  ])("signs and verifies with %j", (fields, value) => {
    const block = { verify: "hmac", header: "X-Sig", ...fields };
    const verify = (text, headers) => genericReceiver.open(block).verify(message(text, headers), [key], 0)?.reason;
    expect(sign(body, [key], block)["x-sig"]).toBe(value);
    expect(verify(body, { "x-sig": value })).toBeUndefined();
    expect(verify(`${body}!`, { "x-sig": value })).toBe("BadSignature");
    expect(verify(body, { "x-sig": value.slice(0, -2) })).toBe("BadSignature");
    expect(verify(body, {})).toBe("MissingSignature");
  });

  it("takes hex in capitals", () => {
    const inbox = genericReceiver.open({ verify: "hmac", header: "X-Sig" });
    expect(inbox.verify(message(body, { "x-sig": sha256.toUpperCase() }), [key], 0)).toBeUndefined();
  });
});

describe("an event's type and id", () => {
  const identify = (fields, request) => {
    const inbox = genericReceiver.open({ verify: "none", ...fields });
    const { type, externalId } = toEvent({ key: "Webhook/default/in", provider: "generic", inbox }, request, 0);
    return [type, externalId];
  };

  it("are body.type and webhook-id by default", () => {
    expect(identify({}, message('{"type":"a.b"}', { "webhook-id": "1" }))).toEqual(["a.b", "1"]);
    for (const body of ['{"type":{}}', "[]", "not JSON", ""])
      expect(identify({}, message(body))).toEqual(["event", undefined]);
  });

  it("come from expressions, which may fail", () => {
    const fields = { eventType: 'headers["x-kind"] + "." + query.state', eventId: "body.id" };
    const request = message('{"id":12345678901234567890}', { "x-kind": "job" }, { state: "done" });
    expect(identify(fields, request)).toEqual(["job.done", "12345678901234567890"]);
    expect(identify(fields, message("{}"))).toEqual(["event", undefined]);
    expect(() => identify({ eventId: "event.id" }, request)).toThrow("generic.eventId: unknown variable: event");
  });

  it("are bounded, printable, and cannot hold the token", () => {
    const long = (end: string) => message(JSON.stringify({ type: `a\n${"b".repeat(999)}`, id: "x".repeat(999) + end }));
    const [[type, one], [, other]] = ["1", "2"].map((end) => identify({ eventId: "body.id" }, long(end)));
    expect(type).toBe(`a ${"b".repeat(197)}…`);
    expect([one.length, one === other]).toEqual([71, false]);
    const token = { verify: "token", header: "X-Key", eventId: 'headers["x-key"]' };
    expect(identify(token, message("{}", { "x-key": "hidden" }))).toEqual(["event", undefined]);
  });
});

describe("a generic event in words", () => {
  it("reads common member names, and leaves credentials out", () => {
    const data = { title: "Build 7", message: "It broke.", url: "https://example.com/7", branch: "main", api_key: "k" };
    expect(genericReceiver.summarize(eventWith({}, { type: "build.failed" }), { data })).toEqual({
      title: "build.failed: Build 7",
      text: "It broke.",
      link: "https://example.com/7",
      colour: "danger",
      fields: [{ name: "branch", value: "main" }],
      context: "in",
    });
  });

  it.each([null, 5, "text", [], { data: [] }])("has a title for %j", (payload) => {
    expect(genericReceiver.summarize(eventWith({}), payload).title).toBe("order.created");
  });
});
