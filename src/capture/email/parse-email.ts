import type { Address, Attachment } from "postal-mime";
import type { EmailDetails, Pairs } from "../../store/bins/bins.js";
import { PARSED, SMTP } from "../limits.js";
import type { ParsedFile } from "../parsed-file.js";

interface ParsedEmail {
  /** With encoded words decoded. */
  headers: Pairs;
  files: ParsedFile[];
  message: Omit<EmailDetails, "sender" | "destinations">;
}

const UNREADABLE: ParsedEmail = {
  headers: [],
  files: [],
  message: { messageId: null, subject: null, from: null, to: [], cc: [], text: null, html: null, truncated: true },
};

/** Never rejects for what a message holds: one that is past the parser's limits is kept raw, and marked. */
export async function parseEmail(raw: Buffer): Promise<ParsedEmail> {
  if (hasTooManyLines(raw)) return UNREADABLE;
  const { default: PostalMime, decodeWords } = await import("postal-mime");
  const limits = { maxHeadersSize: SMTP.headerBytes, maxPartCount: SMTP.parts, maxNestingDepth: SMTP.depth };
  const email = await PostalMime.parse(raw, { ...limits, forceRfc822Attachments: true }).catch(() => undefined);
  if (!email) return UNREADABLE;
  const { text = null, html = null, attachments } = email;
  const longest = Math.max(text?.length ?? 0, html?.length ?? 0);
  return {
    headers: email.headers.map(({ key, value }) => [key, decodeWords(value)]),
    files: attachments.slice(0, PARSED.files).map(toFile),
    message: {
      messageId: email.messageId ?? null,
      subject: email.subject ?? null,
      from: mailboxes(email.from && [email.from])[0] ?? null,
      to: mailboxes(email.to),
      cc: mailboxes(email.cc),
      text: text?.slice(0, PARSED.textLength) ?? null,
      html: html?.slice(0, PARSED.textLength) ?? null,
      truncated: longest > PARSED.textLength || attachments.length > PARSED.files,
    },
  };
}

/** The parser's time and memory go by lines, and an empty one costs its sender two bytes. */
function hasTooManyLines(raw: Buffer): boolean {
  let at = -1;
  for (let lines = 0; lines <= SMTP.lines; lines += 1) {
    at = raw.indexOf(0x0a, at + 1);
    if (at < 0) return false;
  }
  return true;
}

function toFile({ filename, mimeType, content }: Attachment, index: number): ParsedFile {
  const name = filename ?? `attachment-${index + 1}`;
  const bytes = typeof content === "string" ? Buffer.from(content) : Buffer.from(new Uint8Array(content));
  return { name, filename: name, contentType: mimeType, content: bytes };
}

function mailboxes(addresses: Address[] = []): string[] {
  return addresses
    .flatMap((address) => address.group ?? [address])
    .map(({ name, address = "" }) => (name ? `${name} <${address}>` : address));
}
