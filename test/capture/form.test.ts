import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseForm } from "../../src/capture/form.js";

const MULTIPART = "multipart/form-data; boundary=x";
const URL_ENCODED = "application/x-www-form-urlencoded";

const part = (disposition: string, content: string) =>
  `--x\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`;
const multipart = (parts: string) => parseForm(MULTIPART, Buffer.from(`${parts}--x--\r\n`));

describe("a form", () => {
  it("shows all of its parts or none, wherever the body ends", async () => {
    const whole = `${part('name="a"', "first")}${part('name="f"; filename="f"', "content")}${part('name="b"', "last")}--x--\r\n`;
    for (let length = 0; length <= whole.length; length += 1) {
      const { fields, files } = await parseForm(MULTIPART, Buffer.from(whole.slice(0, length)));
      const values = [...fields.map(([, value]) => value), ...files.map(({ content }) => content.toString())];
      expect(values, `cut at ${length}`).toEqual(length >= whole.length - 2 ? ["first", "last", "content"] : []);
    }
  });

  it("is parsed to an end however it is mangled, and to the same files each time", async () => {
    const pieces = [
      "--x",
      "--",
      "\r\n",
      "\r\n\r\n",
      "text",
      "\u0000",
      "Content-Disposition: form-data",
      '; name="a"',
      "; filename=f",
      "Content-Type: a/b; charset=none",
      part('name="f"; filename="f"', "1"),
    ];
    const bodies = fc
      .array(fc.constantFrom(...pieces), { maxLength: 30, size: "max" })
      .map((all) => Buffer.from(all.join("")));
    const property = fc.asyncProperty(bodies, async (body) => {
      expect(await parseForm(MULTIPART, body)).toEqual(await parseForm(MULTIPART, body));
    });
    await fc.assert(property, { seed: 11, numRuns: 1000, timeout: 20_000 });
  });

  it("is parsed up to its limits", async () => {
    expect((await multipart(part('name="a"', "1").repeat(50_000))).fields).toHaveLength(1000);
    expect((await multipart(part('name="f"; filename="f"', "1").repeat(150))).files).toHaveLength(100);
    expect((await parseForm(URL_ENCODED, Buffer.from("a=1&".repeat(5000)))).fields).toHaveLength(1000);
    const large = "x".repeat(2 ** 20 + 1);
    expect((await parseForm(URL_ENCODED, Buffer.from(`?a=1&b=${large}`))).fields).toEqual([["?a", "1"]]);
    const mixed = await multipart(
      part('name="a"', "1") + part('name="b"', large) + part('name="f"; filename="f"', large),
    );
    expect([mixed.fields, mixed.files[0].content.length]).toEqual([[["a", "1"]], large.length]);
  });
});
