import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ApiError } from "../../src/capture/api-error.js";
import { parseDate } from "../../src/capture/search/dates.js";
import { compileFilter } from "../../src/capture/search/filter.js";

const NOW = Date.parse("2026-03-31T12:30:45.500Z");

function captured(name: string, body: string, details: object, { method = "POST", ageMs = 0 } = {}) {
  const createdAt = NOW - ageMs;
  const times = { sorting: createdAt * 1000, createdAt, updatedAt: createdAt };
  const defaults = { ip: "127.0.0.1", hostname: null, url: null, rest: "", headers: [], fields: [], files: [] };
  const sizes = { size: body.length, weight: 0 };
  const request = { uuid: name, bin: "b", type: "web", method, note: null, body: Buffer.from(body) };
  return { ...request, ...times, ...sizes, details: { ...defaults, ...details } };
}

const REQUESTS = [
  captured("paid", '{"order_id": 7, "state": "Paid in full"}', {
    rest: "/a?id=1&a.b=dotted",
    headers: [["X-Signature", "sha256=abc"]],
  }),
  captured(
    "refund",
    "refunded 2*3 注文を返金",
    { rest: "?id=10", ip: "127.0.0.10" },
    { method: "PUT", ageMs: 7_200_000 },
  ),
  captured("upload", "", { fields: [["email", "a@example.com"]], files: [{ name: "f", filename: "invoice.pdf" }] }),
];

function found(query: string) {
  const { matches, range } = compileFilter({ query }, NOW);
  const inRange = REQUESTS.filter(({ sorting }) => sorting >= range.from && sorting <= range.to);
  return inRange.filter(matches).map(({ uuid }) => uuid);
}

describe("a query", () => {
  it.each([
    ["paid", ["paid"]],
    ["order", ["paid"]],
    ["refund", []],
    ["refund*", ["refund"]],
    ["*fund*", ["refund"]],
    ["pa*full", ["paid"]],
    ["2\\*3", ["refund"]],
    ['"2*"', ["refund"]],
    ["返金", ["refund"]],
    ["*", ["paid", "refund", "upload"]],
    ['content:"paid in"', ["paid"]],
    ['"in paid"', []],
    ["full paid", ["paid"]],
    ["paid AND refunded", []],
    ["paid OR refunded", ["paid", "refund"]],
    ["refunded OR paid method:GET", ["refund"]],
    ["(refunded OR paid) AND NOT method:put", ["paid"]],
    ["-method:POST", ["refund"]],
    ["method:(PUT OR PATCH)", ["refund"]],
    ["ORDER", ["paid"]],
    ["query.id:1", ["paid"]],
    ["query.a.b:dotted", ["paid"]],
    ["ip:127.0.0.1", ["paid", "upload"]],
    ["headers.X-Signature:abc", ["paid"]],
    ["_exists_:headers.x-signature", ["paid"]],
    ["_exists_:headers.constructor", []],
    ['request.email:"a@example.com"', ["upload"]],
    ["files:invoice", ["upload"]],
    ["size:>0", ["paid", "refund"]],
    ["size:[0 TO 0]", ["upload"]],
    ["created_at:[now-1h TO *]", ["paid", "upload"]],
    ['created_at:["2026-03-31 00:00:00" TO "2026-03-31 12:30:45"}', ["refund"]],
    ["NOT created_at:[now-1h TO *]", ["refund"]],
    ["created_at:[now-1h TO *] OR refunded", ["paid", "refund", "upload"]],
    ["created_at:2026-03-31", ["paid", "refund", "upload"]],
  ])("%s finds %j", (query, expected) => {
    expect(found(query)).toEqual(expected);
  });

  it.each([
    ["(a", 'expected ")"'],
    ["a)", "expected the end"],
    ["a AND", "expected a word"],
    ["size:[1 2]", 'expected "TO"'],
    ["size:big", "whole number"],
    ["method:>1", "can compare only"],
    ["https://example.com", 'no field "https"'],
    ["a ".repeat(33), "at most 32 terms"],
    [`${"(".repeat(20)}a${")".repeat(20)}`, "at most 8 deep"],
    ["a".repeat(501), "at most 500 characters"],
  ])("%s is refused with its cause", (query, message) => {
    expect(() => found(query)).toThrow(message);
  });

  it("either runs or is refused with a 422, whatever it holds", () => {
    const words = [
      "(",
      ")",
      '"',
      "\\",
      "*",
      ":",
      "[",
      "}",
      " TO ",
      " OR ",
      "NOT ",
      "-",
      ">",
      "size",
      "created_at",
      "now",
      "a",
      "1",
      " ",
      "\ud800",
      "_exists_",
    ];
    const queries = fc.array(fc.constantFrom(...words), { minLength: 1 }).map((parts) => `x ${parts.join("")}`);
    const check = (query: string) => {
      try {
        found(query);
        return true;
      } catch (error) {
        return error instanceof ApiError && error.status === 422;
      }
    };
    fc.assert(fc.property(queries, check), { seed: 7, numRuns: 1000 });
  });
});

describe("a date", () => {
  it.each([
    ["2026-01-02 03:04:05", "2026-01-02T03:04:05.000Z"],
    ["2026-01-02T03:04:05.25+02:00", "2026-01-02T01:04:05.250Z"],
    ["now-7d/d", "2026-03-24T00:00:00.000Z"],
    ["now-1M", "2026-02-28T12:30:45.500Z"],
    ["now/w", "2026-03-30T00:00:00.000Z"],
    ["now+1y/M", "2027-03-01T00:00:00.000Z"],
    ["2026-01-02||+1h", "2026-01-02T01:00:00.000Z"],
  ])("%s starts at %s", (text, expected) => {
    expect(parseDate(text, NOW)?.from).toBe(Date.parse(expected));
  });

  it.each(["yesterday", "2026-02-30", "2026-01-01 25:00:00", "now-1x", "now+999999y", "x||+1d"])(
    "%s is none",
    (text) => {
      expect(parseDate(text, NOW)).toBeUndefined();
    },
  );
});
