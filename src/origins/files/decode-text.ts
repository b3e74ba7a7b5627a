import { isUtf8 } from "node:buffer";
import { ContentError } from "./yaml/content-error.js";

/** By the byte-order mark or, as YAML has it, by where the zero bytes of the first ASCII character fall. */
function encodingOf(bytes: Buffer): string {
  const start = bytes.subarray(0, 4).toString("hex");
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(start) && start !== "00000000") return "utf-32";
  if (/^(fffe|(?!00)..00)/.test(start)) return "utf-16le";
  return /^(feff|00(?!00))/.test(start) ? "utf-16be" : "utf-8";
}

function firstLineThatIsNotUtf8(bytes: Buffer): number {
  const lines = bytes.toString("latin1").split("\n");
  return 1 + lines.findIndex((line) => !isUtf8(Buffer.from(line, "latin1")));
}

/** The text of a file in UTF-8 or UTF-16, without its byte-order mark. Anything else is refused, never guessed. */
export function decodeText(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-32") throw new ContentError("the file is UTF-32: save it as UTF-8");
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== "utf-8") throw new ContentError("the file is not valid UTF-16: save it as UTF-8");
    const position = { line: firstLineThatIsNotUtf8(bytes), column: 1 };
    throw new ContentError("this line is not valid UTF-8: save the file as UTF-8", position);
  }
}
