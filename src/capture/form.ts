import { setImmediate } from "node:timers/promises";
import type { Pairs } from "../store/bins/bins.js";
import { PARSED } from "./limits.js";
import type { ParsedFile } from "./parsed-file.js";

export interface Form {
  fields: Pairs;
  files: ParsedFile[];
}

export function isMultipart(contentType: string | undefined): boolean {
  return /^multipart\/form-data\s*;/i.test(contentType ?? "");
}

export function isUrlEncoded(contentType: string | undefined): boolean {
  return /^application\/x-www-form-urlencoded\s*(;|$)/i.test(contentType ?? "");
}

/** The fields and files of a body, up to the limits. Of one that is broken, what came before the fault. */
export async function parseForm(contentType: string | undefined, body: Buffer): Promise<Form> {
  if (isUrlEncoded(contentType)) {
    const pairs = body.toString("utf8", 0, PARSED.textLength).split("&", PARSED.fields);
    // A field that the cut went through would show a wrong value.
    if (body.length > PARSED.textLength) pairs.pop();
    return { fields: [...new URLSearchParams(`&${pairs.join("&")}`)], files: [] };
  }
  return contentType && isMultipart(contentType) ? parseMultipart(contentType, body) : { fields: [], files: [] };
}

const SLICE_BYTES = 64 * 1024;

async function parseMultipart(contentType: string, body: Buffer): Promise<Form> {
  const { Busboy } = await import("@fastify/busboy");
  const form: Form = { fields: [], files: [] };
  const limits = { fields: PARSED.fields, files: PARSED.files, parts: PARSED.fields + PARSED.files };
  let room: number = PARSED.textLength;
  let parser: InstanceType<typeof Busboy>;
  try {
    parser = new Busboy({ headers: { "content-type": contentType }, limits: { ...limits, fieldSize: room } });
  } catch {
    return form;
  }
  parser.on("field", (name = "", value, _nameCut, valueCut) => {
    room -= name.length + value.length;
    if (room >= 0 && !valueCut) form.fields.push([name, value]);
  });
  parser.on("file", (name = "", stream, filename = "", ...[, type]) => {
    const chunks: Buffer[] = [];
    let broken = false;
    stream.on("data", (chunk: Buffer) => chunks.push(chunk));
    stream.on("error", () => {
      broken = true;
    });
    stream.on("end", () => {
      if (!broken) form.files.push({ name, filename, contentType: type, content: Buffer.concat(chunks) });
    });
  });
  let stopped = false;
  const done = new Promise<void>((resolve) => {
    const stop = (): void => {
      stopped = true;
      resolve();
    };
    parser.on("finish", stop).on("error", stop).on("partsLimit", stop);
  });
  // In slices, so that a body of countless tiny parts is left at the limit instead of parsed to its end.
  for (let at = 0; at < body.length && !stopped; at += SLICE_BYTES) {
    await Promise.race([done, new Promise((next) => parser.write(body.subarray(at, at + SLICE_BYTES), next))]);
    await setImmediate();
  }
  if (!stopped) parser.end();
  await done;
  await setImmediate();
  return { fields: [...form.fields], files: [...form.files] };
}
