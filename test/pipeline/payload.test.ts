import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { compileOmit } from "../../src/delivery/omit.js";
import { compilePayload } from "../../src/delivery/payload.js";
import { payloadOf } from "../../src/routing/event-view.js";
import { eventWith } from "./events.js";

describe("omit", () => {
  const value = () => ({ a: { p: 1, b: { p: 2, q: 3 } }, list: [{ p: 4, q: 5 }, [{ p: 6 }], 7], p: 8, "x.y": 9 });

  it.each([
    [["p", "a.b"], { ...value(), p: undefined, a: { p: 1 } }],
    [["**.p"], { a: { b: { q: 3 } }, list: [{ q: 5 }, [{}], 7], "x.y": 9 }],
    [["a.**.p"], { ...value(), a: { b: { q: 3 } } }],
    [["a.*.p"], { ...value(), a: { p: 1, b: { q: 3 } } }],
    [["list.p"], { ...value(), list: [{ q: 5 }, [{}], 7] }],
    [["list.*.p"], { ...value(), list: [{ q: 5 }, [{}], 7] }],
    [["list.0"], { ...value(), list: [[{ p: 6 }], 7] }],
    [["a.**"], { ...value(), a: {} }],
    [["x\\.y"], { ...value(), "x.y": undefined }],
    [["missing.p", "p.below", "x.y"], value()],
  ])("cuts %j", (paths, expected) => {
    const original = value();
    expect(compileOmit(paths)(original)).toEqual(expected);
    expect(original).toEqual(value());
  });
});

describe("a payload", () => {
  const text = (spec, event) => compilePayload(spec)(event).body.toString();

  it("is the bytes as received by default", () => {
    const event = eventWith('{ "a" : 1.10 }', { headers: { "content-type": "application/vnd.x+json" } });
    expect(compilePayload(undefined)(event)).toEqual({
      body: event.body,
      contentType: "application/vnd.x+json",
      unchanged: true,
    });
  });

  it("is cut before a template or a preset sees it, and keeps big integers", () => {
    const event = eventWith('{"id":12345678901234567890,"title":"Hello","text":"private words"}');
    expect(text({ omit: ["text"] }, event)).toBe('{"id":12345678901234567890,"title":"Hello"}');
    expect(text({ omit: ["text", "title"], template: { all: "$(body)" } }, event)).toBe(
      '{"all":{"id":12345678901234567890}}',
    );
    expect(text({ preset: "slack" }, event)).toContain("private words");
    expect(text({ preset: "slack", omit: ["text"] }, event)).not.toContain("private words");
  });

  it("is not sent where omit cannot read it", () => {
    expect(() => text({ omit: ["**.password"] }, eventWith('{"password": "x",}'))).toThrow("omit cannot be applied");
    expect(text({ omit: ["**.password"] }, eventWith("plain words"))).toBe("plain words");
  });

  it("is cut inside a compressed body, and not sent where that cannot be unpacked", () => {
    const sent = (body, headers) => text({ omit: ["password"] }, eventWith("", { body, headers }));
    const gzip = { "content-encoding": "gzip" };
    const packed = gzipSync('{"password":"x","n":1}');
    expect(sent(packed, gzip)).toBe('{"n":1}');
    expect(() => sent(packed.subarray(0, -9), gzip)).toThrow("The body is not valid gzip.");
    expect(() => sent(packed, { "content-encoding": "zstd" })).toThrow("other than one of gzip, deflate and br");
    expect(() => sent(gzipSync(" ".repeat(8 * 2 ** 20 + 1)), gzip)).toThrow("unpacks to more than 8 MiB");
    const part = Buffer.from('--b\r\nContent-Disposition: form-data; name="password"\r\n\r\nx\r\n--b--');
    expect(() => sent(part, { "content-type": "multipart/form-data; boundary=b" })).toThrow("omit cannot be applied");
  });

  it("is plain text for a template that gives a string", () => {
    const rendered = compilePayload({ template: "$(event.source): $(event.type)" })(eventWith({}));
    expect([rendered.body.toString(), rendered.contentType]).toEqual([
      "in: order.created",
      "text/plain; charset=utf-8",
    ]);
  });

  it("names the place in a template that fails", () => {
    expect(() => text({ template: { rows: [{ id: "$(body.id)" }] } }, eventWith({}))).toThrow(
      "payload.template.rows[0].id: no such key: id",
    );
  });

  it("is not templated for a Subscription's ping", () => {
    const ping = eventWith({ type: "ping" }, { source: "Subscription/default/out", provider: undefined });
    expect(text({ template: { action: "deploy" } }, ping)).toBe('{"type":"ping"}');
  });
});

describe("a body in expressions", () => {
  const form = { "content-type": "application/x-www-form-urlencoded" };

  it.each([
    ['\ufeff{"a":1}', {}, "generic", { a: 1 }],
    ['{"a":1}', form, "generic", { a: 1 }],
    ["a=1&b=x+y", form, "generic", { a: "1", b: "x y" }],
    ["payload=%7B%22a%22%3A1%7D", form, "github", { a: 1 }],
    ["{broken", {}, "generic", "{broken"],
    ["", {}, "zammad", null],
  ])("reads %j", (body, headers, provider, expected) => {
    expect(payloadOf(eventWith(body, { headers, provider }))).toEqual(expected);
  });

  const json = '{"a":"Zoë €"}';
  const labelled = (charset: string) => ({ "content-type": `application/json; charset=${charset}` });

  it.each([
    ["gzip", gzipSync(json), { "content-encoding": "GZIP" }],
    ["deflate", deflateSync(json), { "content-encoding": "deflate" }],
    ["br", brotliCompressSync(json), { "content-encoding": "br" }],
    ["what a proxy has unpacked", Buffer.from(json), { "content-encoding": "gzip" }],
    ["a charset as the encoding", Buffer.from(json), { "content-encoding": "UTF-8" }],
    ["marked UTF-16", Buffer.from(`\ufeff${json}`, "utf16le").swap16(), {}],
    ["declared UTF-16", Buffer.from(json, "utf16le"), labelled("utf-16")],
    ["a declared code page", Buffer.from(json.replace("€", "\x80"), "latin1"), labelled('"windows-1252"')],
    ["UTF-8 with a wrong label", Buffer.from(json), labelled("ISO-8859-1")],
  ])("reads %s", (_name, body, headers) => {
    expect(payloadOf(eventWith("", { body, headers }))).toEqual({ a: "Zoë €" });
  });
});
