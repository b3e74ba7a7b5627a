import { setImmediate } from "node:timers/promises";
import type { BusboyInstance } from "@fastify/busboy";
import type { Pairs } from "../store/bins/bins.js";
import { PARSED } from "./limits.js";
import type { ParsedFile } from "./parsed-file.js";

interface Form {
  fields: Pairs;
  files: ParsedFile[];
}

export function isMultipart(contentType: string | undefined): boolean {
  return /^multipart\/form-data\s*;/i.test(contentType ?? "");
}

export function isUrlEncoded(contentType: string | undefined): boolean {
  return /^application\/x-www-form-urlencoded\s*(;|$)/i.test(contentType ?? "");
}

/** The fields and files of a body, up to the limits. One that is broken has none, and is shown as it came. */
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
  let parser: BusboyInstance;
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
    stream.on("data", (chunk: Buffer) => chunks.push(chunk));
    // The parser reports the same fault itself.
    stream.on("error", () => {});
    stream.on("end", () => form.files.push({ name, filename, contentType: type, content: Buffer.concat(chunks) }));
  });
  return (await feed(parser, body)) ? form : { fields: [], files: [] };
}

/** In slices, so that countless tiny parts are left at the limit and not parsed to the end. False if it is broken. */
async function feed(parser: BusboyInstance, body: Buffer): Promise<boolean> {
  let stopped = false;
  let broken = false;
  const done = new Promise<void>((resolve) => {
    const stop = (error?: unknown): void => {
      stopped = true;
      broken ||= error !== undefined;
      resolve();
    };
    parser.on("finish", stop).on("error", stop).on("partsLimit", stop);
  });
  for (let at = 0; at < body.length && !stopped; at += SLICE_BYTES) {
    await Promise.race([done, new Promise((next) => parser.write(body.subarray(at, at + SLICE_BYTES), next))]);
    await setImmediate();
  }
  if (!stopped) parser.end();
  await done;
  // The last parts' streams end a few ticks later.
  await setImmediate();
  return !broken;
}
