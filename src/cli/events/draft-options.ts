import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { validateHeaderName } from "node:http";
import { type Command, InvalidArgumentError } from "commander";
import { errorCode, messageOf, Problem } from "../../core/problem.js";
import { readAtMost } from "../../core/read-at-most.js";
import { MAX_BODY_BYTES } from "../../ingress/limits.js";
import type { EventDraft } from "../../ingress/signed-request.js";
import { option } from "../options.js";
import { printNote } from "../output.js";

type Pairs = Record<string, string>;

export interface DraftOptions {
  type?: string;
  header?: Pairs;
  query?: Pairs;
}

/** The argument and flags with which `send` and `render` describe an event. */
export function withDraftOptions(command: Command): Command {
  return command
    .argument("[file]", "the event's body, or - for standard input (default: a built-in sample)")
    .addOption(option("-t, --type <type>", "which sample; with a file, the type that the provider's header names"))
    .addOption(option("-H, --header <name:value>", "a further header; may be repeated").argParser(addHeader))
    .addOption(option("--query <name=value>", "a query parameter; may be repeated").argParser(addParameter));
}

export async function readDraft(file: string | undefined, { type, header, query }: DraftOptions): Promise<EventDraft> {
  const body = file === undefined ? undefined : await asSent(file, await readBody(file), header ?? {});
  return { body, type, headers: header, query };
}

/** UTF-16, as PowerShell saves it, becomes UTF-8. An odd body may be the point of a trial, so it gets only a note. */
async function asSent(file: string, bytes: Buffer, headers: Pairs): Promise<Buffer> {
  const { bodyText, utf16Marked } = await import("../../routing/body-text.js");
  const { contentOf } = await import("../../routing/event-view.js");
  const described = "content-type" in headers || "content-encoding" in headers;
  const body = !described && utf16Marked(bytes) ? Buffer.from(bodyText({ headers, query: {}, body: bytes })) : bytes;
  const { format, fault } = contentOf({ headers, query: {}, body });
  const name = file === "-" ? "Standard input" : file;
  if (!described && !isUtf8(body))
    printNote(`${name} is not UTF-8. If it is text, save it as UTF-8, or name its charset in a Content-Type header.`);
  else if (body.length === 0) printNote(`${name} is empty.`);
  else if (fault || (format === "text" && /\.json$/i.test(file)))
    printNote(`${name} is taken as text, with no fields. ${fault ?? "It is not JSON."}`);
  return body;
}

async function readBody(file: string): Promise<Buffer> {
  try {
    const body = await readAtMost(file === "-" ? process.stdin : createReadStream(file), MAX_BODY_BYTES);
    if (!body) throw new Error(`it is larger than the ${MAX_BODY_BYTES >> 20} MiB that a hook takes`);
    return body;
  } catch (error) {
    const missing = errorCode(error) === "ENOENT";
    const cause = missing ? "there is no such file. A built-in sample is chosen with --type" : messageOf(error);
    throw new Problem("UnreadableFile", `${file} cannot be read: ${cause}.`);
  }
}

function addHeader(text: string, earlier: Pairs = {}): Pairs {
  const [name = "", value] = text.split(/:(.*)/s);
  try {
    validateHeaderName(name);
    if (value !== undefined && !/\p{Cc}/u.test(value))
      return { ...earlier, [name.toLowerCase()]: Buffer.from(value.trim()).toString("latin1") };
  } catch {
    // Reported below, with the form to use.
  }
  throw new InvalidArgumentError('Write a header on one line, as in "X-Team: ops".');
}

function addParameter(text: string, earlier: Pairs = {}): Pairs {
  const [name = "", value] = text.split(/=(.*)/s);
  if (name === "" || value === undefined) throw new InvalidArgumentError("Write a parameter as in team=ops.");
  return { ...earlier, [name]: value };
}
