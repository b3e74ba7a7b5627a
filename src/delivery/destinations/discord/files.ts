import { Problem } from "../../../core/problem.js";
import { printable, truncate } from "../../../core/text.js";
import type { Variables } from "../../../expressions/expression.js";
import { inField } from "../../../expressions/expression-error.js";
import { compileTemplate } from "../../../expressions/template.js";
import type { DiscordDestinationSpec } from "../../../resources/destinations.js";
import { MAX_FILES_BYTES, MESSAGE_LIMITS } from "./limits.js";

export interface AttachedFile {
  name: string;
  content: Buffer;
  contentType: string;
  description?: string;
}

type FileSpec = NonNullable<DiscordDestinationSpec["files"]>[number];

/** A template of the destination's, which names its field when it fails. */
export function compileField(field: string, template: string | undefined): (variables: Variables) => string {
  const path = `destination.discord.${field}`;
  const compiled = inField(path, () => compileTemplate(template ?? ""));
  return (variables) => inField(path, () => compiled.renderText(variables));
}

export function compileFiles(specs: readonly FileSpec[] = []): (variables: Variables) => AttachedFile[] {
  const renderers = specs.map((spec, index) => compileFile(spec, `files[${index}]`));
  return (variables) => {
    const files = renderers.map((render) => render(variables));
    if (files.reduce((size, { content }) => size + content.length, 0) > MAX_FILES_BYTES) {
      const message = `destination.discord.files: they add up to more than ${MAX_FILES_BYTES / 2 ** 20} MiB. Attach less.`;
      throw new Problem("FilesTooLarge", message, { terminal: true });
    }
    return files;
  };
}

function compileFile(spec: FileSpec, field: string): (variables: Variables) => AttachedFile {
  const name = compileField(`${field}.name`, spec.name);
  const content = compileField(`${field}.content`, spec.content);
  const description = compileField(`${field}.description`, spec.description);
  const contentType = printable(spec.contentType ?? "application/octet-stream");
  return (variables) => ({
    // A name from an event must not end its header or name a folder.
    name: truncate(printable(name(variables)).trim(), MESSAGE_LIMITS.fileName).replace(/["\\/\p{Cs}]/gu, "_") || "file",
    content: spec.encoding === "base64" ? decodeBase64(content(variables), field) : Buffer.from(content(variables)),
    contentType,
    description: truncate(description(variables), MESSAGE_LIMITS.altText).replace(/\p{Cs}/gu, "\ufffd") || undefined,
  });
}

function decodeBase64(text: string, field: string): Buffer {
  // Node skips what is not base64, which would attach a damaged file.
  if (!/[^\w+/=\s-]/.test(text)) return Buffer.from(text, "base64");
  const message = `destination.discord.${field}.content is not base64. Correct it, or set encoding: text.`;
  throw new Problem("InvalidFile", message, { terminal: true });
}
