import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compileTemplate } from "../../src/expressions/template.js";
import { variablesWith } from "./variables.js";

const body = { name: "Ada", n: 3, id: 9007199254740993n, yes: true, none: null, list: [1, "a"], code: "$(body.n)" };
const render = (template, payload: unknown = body) => compileTemplate(template).render(variablesWith(payload));

describe("a template", () => {
  it.each([
    ["$(body.n)", 3],
    ["$(body.id)", 9007199254740993n],
    ["$(body.list)", [1, "a"]],
    ["$(body.none)", null],
    [" $(body.n)", " 3"],
    ["$(body.n)$(body.n)", "33"],
    ["$(body.name) $(body.id) $(body.yes) [$(body.none)] $(body.list)", 'Ada 9007199254740993 true [] [1,"a"]'],
    ['$("$(")date)', "$(date)"],
    ["$((body.n + 1) * (2))", 8],
    [`$(")" + ')' + "\\")" + '''a')''')`, `))")a')`],
    ['$(r"\\d" + ")")', "\\d)"],
    ["$(body.n // it's the count :)\n)", 3],
    ["$(body.code)", "$(body.n)"],
    ["costs $5 (net) #{ticket.id} {{ x }}", "costs $5 (net) #{ticket.id} {{ x }}"],
    ["", ""],
  ])("renders %j", (template, expected) => expect(render(template)).toEqual(expected));

  it("fills a structure, keys too, and leaves other values as they are", () => {
    const template = { "$(body.name)": [{ n: "$(body.n)" }, 1.5, false, null], big: 12345678901234567890n };
    expect(render(template)).toEqual({ Ada: [{ n: 3 }, 1.5, false, null], big: 12345678901234567890n });
    expect(Object.keys(render({ "$(body)": { a: 1 } }, "__proto__"))).toEqual(["__proto__"]);
  });

  it("keeps any text as text", () => {
    const template = compileTemplate({ text: "<$(body)>" });
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom('"', "\\", "$(", ")", "}", "\n", "$&", "a") }), (text) => {
        expect(template.render(variablesWith(text))).toEqual({ text: `<${text}>` });
      }),
      { seed: 1 },
    );
  });

  it("says where a fault stands", () => {
    const at = (path, message) => expect.objectContaining({ path, message: expect.stringContaining(message) });
    expect(() => compileTemplate({ a: ["ok", "x $(body.n"] })).toThrow(
      at(["a", 1], "the $( at character 3 is not closed"),
    );
    expect(() => compileTemplate({ a: "$()" })).toThrow(at(["a"], "empty"));
    expect(() => render({ a: { b: "$(body.missing)" } })).toThrow(at(["a", "b"], "no such key: missing"));
  });

  it("has one budget for all its expressions", () => {
    const text = "x".repeat(2 ** 20);
    expect(render(Array(20).fill("$(body)"), text)).toHaveLength(20);
    expect(() => render(Array(40).fill("$(body)"), text)).toThrow("more than 32 MiB");
    expect(() => compileTemplate(JSON.parse(`${"[".repeat(70)}${"]".repeat(70)}`))).toThrow("deeper than 64 levels");
  });

  it("takes hundreds of patterns", () => {
    expect(render(Array(300).fill('$(body.name.matches("^A"))'))).toEqual(Array(300).fill(true));
  });
});
