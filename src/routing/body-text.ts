import { isUtf8 } from "node:buffer";
import { brotliDecompressSync, unzipSync } from "node:zlib";
import type { HttpMessage } from "../core/event.js";
import { errorCode, Problem } from "../core/problem.js";

/** Below the limit of a body, since a few kilobytes can ask for all of it. */
const MAX_UNPACKED_BYTES = 8 * 2 ** 20;

const UNPACKERS = new Map([
  ["gzip", unzipSync],
  ["x-gzip", unzipSync],
  ["deflate", unzipSync],
  ["br", brotliDecompressSync],
]);
const OTHER_COMPRESSION = /,|zstd|compress|snappy/;

/** The body without its `Content-Encoding`. Throws a Problem where that cannot be undone. */
export function unpackedBody({ headers, body }: HttpMessage): Buffer {
  const coding = headers["content-encoding"]?.toLowerCase();
  if (coding === undefined || body.length === 0) return body;
  if (OTHER_COMPRESSION.test(coding)) throw unreadable("is compressed with other than one of gzip, deflate and br");
  try {
    // Some senders put `identity` or a charset here.
    return UNPACKERS.get(coding)?.(body, { maxOutputLength: MAX_UNPACKED_BYTES }) ?? body;
  } catch (error) {
    const tooLarge = errorCode(error) === "ERR_BUFFER_TOO_LARGE";
    throw unreadable(tooLarge ? `unpacks to more than ${MAX_UNPACKED_BYTES / 2 ** 20} MiB` : `is not valid ${coding}`);
  }
}

export function utf16Marked(bytes: Buffer): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  return bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : undefined;
}

/** By the byte-order mark, else as UTF-8 if it is that, else by the declared charset: senders often label UTF-8 wrongly. */
export function bodyText({ headers, body }: HttpMessage): string {
  const charset = utf16Marked(body) ?? /;\s*charset="?([\w-]+)/i.exec(headers["content-type"] ?? "")?.[1];
  if (charset === undefined || (isUtf8(body) && !body.includes(0))) return body.toString();
  try {
    const decoder = new TextDecoder(charset);
    // As a stream, since Node otherwise reads windows-1252 as Latin-1 in some versions.
    return decoder.decode(body, { stream: true }) + decoder.decode();
  } catch {
    return body.toString();
  }
}

function unreadable(fault: string): Problem {
  return new Problem("UnreadablePayload", `The body ${fault}.`, { terminal: true });
}
