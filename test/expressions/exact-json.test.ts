import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  MAX_BIG_INTEGERS,
  MAX_JSON_DEPTH,
  MAX_JSON_VALUES,
  parseJson,
  stringifyJson,
} from "../../src/core/exact-json.js";

describe("exact JSON", () => {
  it("keeps integers past 2^53, and only those become bigints", () => {
    const text =
      '{"big":9007199254740993,"low":-1234567890123456789,"safe":9007199254740991,"text":"9007199254740993"}';
    expect(parseJson(text)).toEqual({
      big: 9007199254740993n,
      low: -1234567890123456789n,
      safe: 9007199254740991,
      text: "9007199254740993",
    });
    expect(stringifyJson(parseJson(text))).toBe(text);
    expect(parseJson("[0.12345678901234567890, 12345678901234567890e2]")).toEqual([
      Number("0.12345678901234567890"),
      Number("12345678901234567890e2"),
    ]);
  });

  it("reads back what it writes", () => {
    const big = fc.bigInt({ min: 2n ** 53n, max: 10n ** 30n });
    const tricky = fc.string({ unit: fc.constantFrom('"', "\\", "[", "{", ",", "1234567890123456789", "é") });
    const value = fc.array(fc.oneof(big, tricky, fc.dictionary(tricky, fc.oneof(big, tricky, fc.integer()))));
    fc.assert(
      fc.property(value, fc.constantFrom(undefined, 2), (original, indent) => {
        expect(parseJson(stringifyJson(original, indent))).toEqual(original);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it("keeps __proto__ as data", () => {
    const text = '{"__proto__":{"id":12345678901234567890}}';
    expect(Object.getPrototypeOf(parseJson(text))).toBe(Object.prototype);
    expect(stringifyJson(parseJson(text))).toBe(text);
  });

  it.each(["", "{12345678901234567890: 1}", "[012345678901234567890]", '{"token": hunter2-secret}', '"open'])(
    "refuses %j without quoting it",
    (text) => expect(() => parseJson(text)).toThrow(/^The JSON is not valid( at character \d+)?\.$/),
  );

  it("refuses what is too deep, too wide or too long, and nothing below the limits", () => {
    const nested = (depth: number) => "[".repeat(depth) + "]".repeat(depth);
    expect(stringifyJson(parseJson(nested(MAX_JSON_DEPTH)))).toBe(nested(MAX_JSON_DEPTH));
    expect(parseJson(JSON.stringify("[".repeat(1000)))).toHaveLength(1000);
    expect(() => parseJson(nested(MAX_JSON_DEPTH + 1))).toThrow("nests deeper than 256 levels");
    expect(() => parseJson(`[${"0,".repeat(MAX_JSON_VALUES)}0]`)).toThrow("more than 1000000 values");
    const big = (count: number) => `[${Array(count).fill("9007199254740993")}]`;
    expect(parseJson(big(MAX_BIG_INTEGERS))).toHaveLength(MAX_BIG_INTEGERS);
    expect(() => parseJson(big(MAX_BIG_INTEGERS + 1))).toThrow("more than 100000 integers past 2^53");
    expect(() => parseJson("9".repeat(1001))).toThrow("more than 1000 digits");
  });
});
