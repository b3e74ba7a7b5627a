import { codePointLength } from "../core/text.js";

const POSITIONAL: ReadonlySet<string> = new Set(["substring", "indexOf", "lastIndexOf"]);
const SURROGATE = /[\ud800-\udfff]/;

/** The UTF-16 offset of a code point. One that is out of range stays out of range. */
function unitOffset(text: string, position: bigint): bigint {
  if (position < 0n) return position;
  let offset = 0;
  for (let left = Number(position); left > 0 && offset <= text.length; left--)
    offset += (text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
  return BigInt(offset);
}

/** Calls a function with its positions in code points, as `size` counts. The library's would cut an emoji in half. */
export function callByCodePoints(name: string, operands: unknown[], call: (operands: unknown[]) => unknown): unknown {
  const [text] = operands;
  if (!POSITIONAL.has(name) || typeof text !== "string" || !SURROGATE.test(text)) return call(operands);
  const result = call(operands.map((operand) => (typeof operand === "bigint" ? unitOffset(text, operand) : operand)));
  return typeof result === "bigint" && result > 0n ? BigInt(codePointLength(text.slice(0, Number(result)))) : result;
}
