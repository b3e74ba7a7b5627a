import { describe, expect, it } from "vitest";
import { parseJson, stringifyJson } from "../../src/core/exact-json.js";
import { compileCondition, compileExpression } from "../../src/expressions/expression.js";
import { variablesWith } from "./variables.js";

const body = parseJson(`{
  "count": 2, "price": 10.5, "id": 9007199254740993, "huge": 123456789012345678901234567890, "nothing": null,
  "ref": "refs/heads/main", "draft": false, "empty": [], "mixed": [1, "two", null, {"n": 3}], "tags": ["a", "b"],
  "commits": [{"id": "c1", "size": 1}, {"id": "c2", "size": 2.5}], "user": {"name": "Ada"}, "json": "{\\"n\\": 9007199254740993}",
  "odd": {"constructor": "c", "__proto__": {"x": 1}, "toString": 5, "size": "s", "get": 1}
}`);

const evaluate = (source: string, payload = body) => compileExpression(source).evaluate(variablesWith(payload));

describe("an expression over JSON", () => {
  it.each([
    ["body.count + 1", 3],
    ['"🎉a🎉b".substring(1, 3)', "a🎉"],
    ['cel.bind(s, "🎉: done", s.substring(s.indexOf(":") + 2, size(s)))', "done"],
    ['["🎉a🎉a".lastIndexOf("a"), "🎉a🎉a".indexOf("a", 2), "🎉a".indexOf("b")]', [3, 3, -1]],
    ["body.count == 2 && body.count == 2.0 && body.count > 1.5 && body.price > 10", true],
    ["body.count * 1.5", 3],
    ["body.price * 2 + body.count", 23],
    ["body.count / 4", 0],
    ["body.count / 4.0", 0.5],
    ["body.count % 2 == 0", true],
    ["-body.count", -2],
    ["body.count in [1, 2]", true],
    ["body.id", 9007199254740993n],
    ["body.id + 1", 9007199254740994n],
    ["body.id > 5 && body.id == 9007199254740993 && body.id != 9007199254740992", true],
    ["string(body.huge)", "123456789012345678901234567890"],
    ["bytes(body.json).json().n", 9007199254740993n],
    ["body.nothing == null && body.ref != null && body.user != null && body.tags != null", true],
    ['body.nothing == "x" || body.count == "2" || body.user == "x"', false],
    ["!body.draft", true],
    ["has(body.user.name) && !has(body.user.email) && !has(body.nothing.name)", true],
    ["has(body.commits[0].id) && !has(body.commits[1].author)", true],
    ['body.?missing.?deeper.orValue("none")', "none"],
    ['body.?nothing.?name.orValue("none")', "none"],
    ['body.?user.name.orValue("none")', "Ada"],
    ["body.commits[?5].id.orValue(0)", 0],
    ["body.?missing", null],
    ["body.missing == 1 || body.count == 2", true],
    ['body.ref.startsWith("refs/") && body.ref.endsWith("main") && body.ref.contains("heads")', true],
    ['body.ref.split("/")[2].upperAscii()', "MAIN"],
    ['body.ref.replace("refs/heads/", "$&")', "$&main"],
    ["body.ref.substring(5, 10)", "heads"],
    ["body.ref.truncate(5)", "refs…"],
    ['body.ref.matches("^refs/(heads|tags)/") && matches(body.ref, "(?i)MAIN$") && "b".matches(body.tags[1])', true],
    ['body.commits.map(c, c.id).join(", ")', "c1, c2"],
    ['body.tags.join("+") + body.empty.join("+")', "a+b"],
    ["body.commits.filter(c, c.size > 1).size()", 1],
    ['body.commits.exists(c, c.id == "c2") && body.commits.all(c, c.size >= 1)', true],
    ['"two" in body.mixed && !("x" in body.empty) && "name" in body.user', true],
    ["body.mixed + body.tags", [1, "two", null, { n: 3 }, "a", "b"]],
    ['body.tags == ["a", "b"] && body.empty == [] && body.user == {"name": "Ada"} && body.user != {}', true],
    ["body.user.map(key, key)", ["name"]],
    ["size(body.user) + size(body.tags) + size(body.ref)", 18],
    ['{"n": body.count, "list": [1, "a", body.user]}', { n: 2, list: [1, "a", { name: "Ada" }] }],
    ['body.draft ? "draft" : body.count', 2],
    ['[body.draft ? "draft" : null, !body.draft ? 1 : "one"]', [null, 1]],
    ["body.price + 1 == 11.5 && body.count + 1 == 3 && 1 - body.price < 0", true],
    ["type(body.count) == int && type(body.user) == map && type(body.tags) == list", true],
    ["toJson(body.commits[0])", '{"id":"c1","size":1}'],
    ["cel.bind(n, body.count, n * n)", 4],
    ['headers["x-github-event"] + headers["X-GitHub-Event"] + query.team', "pushpushops"],
    ['headers[?"x-missing"].orValue("none")', "none"],
    ["event.time", "2026-03-01T12:00:00.000Z"],
    ['event.time > timestamp("2026-01-01T00:00:00Z") && event.time.getHours("Europe/Berlin") == 13', true],
    ['int(event.time + duration("1h")) - int(timestamp(event.time))', 3600],
  ])("%s", (source, expected) => expect(evaluate(source)).toEqual(expected));

  it("treats constructor, __proto__ and the like only as data", () => {
    expect(evaluate("[body.odd.constructor, body.odd.__proto__.x, body.odd.toString, body.odd.size]")).toEqual([
      "c",
      1,
      5,
      "s",
    ]);
    expect(evaluate('has(body.user.constructor) || "__proto__" in body.user || "toString" in headers')).toBe(false);
    expect(() => evaluate("body.user.constructor")).toThrow("no such key: constructor");
    expect(() => evaluate("body.tags.length")).toThrow("no such key: length");
    expect(stringifyJson(evaluate('{"__proto__": body.odd.__proto__, "constructor": 1}'))).toBe(
      '{"__proto__":{"x":1},"constructor":1}',
    );
    expect(stringifyJson(evaluate("body.odd"))).toBe(stringifyJson(body.odd));
  });

  it("reads the body only if it names it", () => {
    const variables = Object.defineProperty(variablesWith(null), "body", { get: () => expect.unreachable() });
    expect(compileExpression("query.team").evaluate(variables)).toBe("ops");
  });
});

describe("a faulty expression", () => {
  it.each([
    ["payload.action", "unknown variable: payload at character 1: use body, headers, query, event, or quote text"],
    ["body.a ==", "at character 10"],
    ["body.a.nope()", "no matching overload"],
    [" ", "the expression is empty"],
    ['body.a.matches("(?=x)")', "(?="],
    [`body.a.matches("${"a{1000}".repeat(6)}")`, "repeats too much"],
    [`${"(".repeat(100)}1${")".repeat(100)}`, "maxDepth (64)"],
    [`${"!".repeat(3000)}true`, "maxAstNodes (1000)"],
    [`"${"x".repeat(5000)}"`, "over 4096 characters"],
  ])("does not compile (%#)", (source, message) => {
    expect(() => compileExpression(source)).toThrow(
      expect.objectContaining({
        reason: "InvalidExpression",
        terminal: true,
        message: expect.stringContaining(message),
      }),
    );
  });

  it("says which part failed", () => {
    expect(() => evaluate("body.count > 1 && body.release.tag == 1")).toThrow(
      "no such key: release, in `body.release`",
    );
    expect(() => evaluate('"n" + body.count')).toThrow("no such overload: string + int");
    expect(() => evaluate("body.price / 0")).toThrow("JSON has no number Infinity");
    expect(() => evaluate('body.count.matches("2")')).toThrow("matches() takes two strings");
  });

  it.each(["body.map[body.text]", "bool(body.text)", '"x".matches(body.text)'])("%s echoes little", (source) => {
    const failing = () => evaluate(source, { map: {}, text: `\n${"(".repeat(100_000)}` });
    expect(failing).toThrow(/^[^\n]{10,250}$/);
  });

  it("is refused as a condition unless it is true or false", () => {
    expect(() => compileCondition('"yes"')).toThrow("of type string, and must be true or false");
    expect(() => compileCondition("body.ref")(variablesWith(body))).toThrow("must be true or false");
  });
});

describe("the cost of an expression", () => {
  const large = {
    list: Array.from({ length: 20_000 }, (_, index) => index),
    map: Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [`k${index}`, index])),
    text: "a".repeat(2_000_000),
    short: `${"a".repeat(5000)}!`,
    digits: "1".repeat(100_000),
    pattern: "(a+)+$",
    folding: `(?i)${"[\\x{100}-\\x{1e000}]".repeat(50)}`,
  };
  const doubled = (step: (name: string) => string, seed: string, last: string) =>
    `cel.bind(v, ${seed}, ${`cel.bind(v, ${step("v")}, `.repeat(28)}${last}${")".repeat(29)}`;

  it.each([
    'body.short.matches("(a+)+$")',
    'matches(body.short, "(a+)+$")',
    "body.short.matches(body.pattern)",
    '[body.short].exists(s, s.matches("(a+)+$"))',
    'has([{"a": 1}].filter(m, !body.short.matches("(a+)+$"))[0].b)',
    'body.?missing.orValue(body.short.matches("(a+)+$"))',
    'cel.bind(s, body.short, dyn(s).matches("(a+)+$"))',
  ])("does not backtrack in %s", (source) => expect(evaluate(source, large)).toBe(false));

  it.each([
    "body.list.map(a, body.list.map(b, a + b))",
    "body.list.all(a, body.list.all(b, true)) || true",
    "body.list.exists(a, body.list.exists(b, b.missing))",
    "body.list.all(a, a in body.list)",
    "body.list.all(a, body.map.exists(key, true))",
    "body.list.all(a, body.map == body.map)",
    "body.list.all(a, size(body.list + body.list) > 0)",
    'body.list.exists(a, body.text.contains("b"))',
    'body.list.exists(a, body.short.matches("^a*b"))',
    "body.list.exists(a, string(a).matches(string(a) + body.pattern))",
    'body.list.all(a, event.time.getHours("Asia/Tokyo") >= 0)',
    '"1".matches(body.folding)',
    'body.text.split("")',
    'body.short.replace("a", body.text)',
    'body.list.map(a, "").join(body.text)',
    "body.text.lastIndexOf(body.short)",
    "body.text.truncate(1000000)",
    "duration(body.digits)",
    doubled((name) => `${name} + ${name}`, '"ab"', "size(v)"),
    doubled((name) => `${name} + ${name}`, "[1]", "size(v)"),
    doubled((name) => `[${name}, ${name}]`, "dyn(1)", "v == [v[0], v[1]]"),
  ])("stops a runaway (%#)", (source) => expect(() => evaluate(source, large)).toThrow("more than 1000000 steps"));

  it("bounds the result", () => {
    expect(() => evaluate("body.list.map(a, body.text)", large)).toThrow("makes more than 32 MiB");
    expect(() => evaluate("body.list.map(a, body.list)", large)).toThrow("makes more than 2000000 values");
  });

  it("leaves room for ordinary work on a large payload, and starts afresh after a failure", () => {
    expect(() => evaluate('body.text.split("")', large)).toThrow();
    expect(evaluate("body.list.filter(n, n % 2 == 0 && body.list[0] == 0).size()", large)).toBe(10_000);
    expect(evaluate('body.text.contains("b") || body.map == null', large)).toBe(false);
    expect(evaluate("body", large)).toEqual(large);
  });
});

it("refuses a position past the last character, however wide the characters are", () => {
  expect(() => evaluate('"🎉🎉".substring(0, 3)')).toThrow("out of range");
});

it.each([
  ["body.a and body.b", 'unexpected "and" at character 8: write &&'],
  ['body.ref = "main or not"', "compare with =="],
  ["body.user?.name", "body.?title"],
  ['headers.x-team == "a"', 'headers["x-team"]'],
  ["$(body.draft)", "write the expression bare"],
  ["body.ref == “main”", "straight quotes"],
  ['body.ref.matches("v\\d")', "double the backslash"],
  ['body.ref.includes("a")', "contains"],
  ["body.ref.toLowerCase()", "lowerAscii"],
  ['payload.ref == "a = b"', "use body, headers"],
])("says what to write for %s", (source, advice) => {
  expect(() => compileExpression(source)).toThrow(advice);
});
